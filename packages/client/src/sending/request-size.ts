import { UTF8_BYTES_PER_UNIT_MAX } from '../encoding/utf8.ts';

/** Covers a request's field names and numbers, and its frame's header. */
const ENVELOPE_BYTES = 192;

/** Covers a message's entries in the request, and keeps a flood of empty messages within the buffer's limit. */
export const MESSAGE_OVERHEAD_BYTES = 64;

/** Two numbers at their widest. */
export const RANGE_BYTES_MAX = 18;

/** The most that a request takes with this text in it, before its lists and bodies. */
export function requestBytes(text = ''): number {
  return ENVELOPE_BYTES + text.length * UTF8_BYTES_PER_UNIT_MAX;
}

/** What each further name adds to a request that has several. */
export function topicBytes(name: string): number {
  return 16 + name.length * UTF8_BYTES_PER_UNIT_MAX;
}
