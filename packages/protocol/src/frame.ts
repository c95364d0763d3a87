import { checkShape, errorMessage, MillraceError, PackBuffer, unpack, unpackPlain } from '@millrace/base';
import type { Command } from './commands.ts';
import type { ServerEvent } from './events.ts';
import { FRAME_DEPTH_MAX, FRAME_VALUES_MAX } from './limits.ts';

/** One entry of a frame, before its fields have been checked. */
export type FrameEntry = { op: string } & Record<string, unknown>;

const frames = new PackBuffer();

/** A frame is one binary WebSocket message: a MessagePack array of maps, each with an `op`. */
export function encodeFrame(entries: readonly (Command | ServerEvent)[]): Uint8Array {
  frames.add(entries);
  return frames.take();
}

export function decodeFrame(bytes: Uint8Array): FrameEntry[] {
  return toEntries(unpackPlain(bytes) ?? unpackFrame(bytes));
}

/** Decodes a client's frame. Its shape is checked first, so that decoding takes bounded memory and time. */
export function decodeCommands(bytes: Uint8Array): FrameEntry[] {
  const plain = unpackPlain(bytes);
  if (plain !== undefined) return toEntries(plain);
  checkShape(bytes, { depthMax: FRAME_DEPTH_MAX, valuesMax: FRAME_VALUES_MAX, plain: true });
  return toEntries(unpackFrame(bytes));
}

function unpackFrame(bytes: Uint8Array): unknown {
  try {
    return unpack(bytes);
  } catch (cause) {
    const message = `The frame is not MessagePack: ${errorMessage(cause).slice(0, 80)}`;
    throw new MillraceError('bad_frame', message, { cause });
  }
}

function toEntries(frame: unknown): FrameEntry[] {
  if (Array.isArray(frame) && frame.every((entry) => typeof entry?.op === 'string')) return frame;
  throw new MillraceError('bad_frame', 'A frame must be an array of maps, each with a string "op".');
}
