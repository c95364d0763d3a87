import { unpack } from '@millrace/protocol';
import { BATCH_HEADER_BYTES } from '../format/batch-header.ts';
import { type Batch, FILLER_BYTE } from '../journal.ts';
import type { Loss } from './report.ts';

/** The smallest filler that can be told from an empty batch. */
export const FILLER_BYTES_MIN = BATCH_HEADER_BYTES + 1;
const FILLER_BYTES = 1024 * 1024;
const LOST_KIND = Buffer.from('\xa4kind\xa4lost', 'latin1');
const MAP_HEADER_BYTES_MAX = 5;

export function isFiller(payload: Buffer): boolean {
  return payload.length > 0 && payload.every((byte) => byte === FILLER_BYTE);
}

/** Batches that take up exactly the lost positions and numbers. One ends at `boundary`, if that lies among them. */
export function* fillers(loss: Loss, timeMs: number, boundary = 0): Generator<Batch> {
  let { start: position, firstSeq, count } = loss;
  while (position < loss.end) {
    const stop = position < boundary && boundary < loss.end ? boundary : loss.end;
    const end = stop - position >= 2 * FILLER_BYTES ? position + FILLER_BYTES : stop;
    const payload = Buffer.alloc(end - position - BATCH_HEADER_BYTES, FILLER_BYTE);
    yield { position, end, firstSeq, count, timeMs, payload };
    position = end;
    firstSeq += count;
    count = 0;
  }
}

/** The record that tells the server what is gone. `losses` are in order. */
export function lostRecord(losses: readonly Loss[]): { kind: 'lost'; ranges: number[]; spans: number[] } {
  const ranges: number[] = [];
  const spans: number[] = [];
  for (const { start, end, firstSeq, count } of losses) {
    if (spans.at(-1) === start) spans[spans.length - 1] = end;
    else spans.push(start, end);
    if (ranges.length > 0 && ranges.at(-2)! + ranges.at(-1)! === firstSeq) ranges[ranges.length - 1]! += count;
    else if (count > 0) ranges.push(firstSeq, count);
  }
  return { kind: 'lost', ranges, spans };
}

/** Undefined unless the payload is a `lost` record. */
export function recordedSpans(payload: Buffer): number[] | undefined {
  if (!payload.subarray(0, MAP_HEADER_BYTES_MAX + LOST_KIND.length).includes(LOST_KIND)) return undefined;
  return (unpack(payload) as { spans: number[] }).spans;
}

export function covers(spans: readonly number[], { start, end }: Loss): boolean {
  return spans.some((from, index) => index % 2 === 0 && from <= start && end <= spans[index + 1]!);
}
