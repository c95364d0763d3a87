import { PackBuffer } from '@millrace/base';
import type { Work } from '../../loop/tasks.ts';

/** A smaller binary is cheaper to copy than to give a piece of its own. */
const UNCOPIED_BYTES_MIN = 1024;
/** A longer array is encoded an item at a time. */
const WHOLE_ITEMS_MAX = 64;
const PIECE_BYTES = 64 * 1024;

/** Encodes a value as MessagePack, in slices and in pieces. Each large binary, of which a state has many, stands uncopied. */
export function* packParts(root: unknown): Work<Uint8Array[]> {
  const parts: Uint8Array[] = [];
  const buffer = new PackBuffer();
  const begin = (type: number, length: number): void => void parts.push(buffer.take(), header(type, length));

  function* addEach(values: readonly unknown[]): Work<void> {
    for (const value of values) {
      if (!isLarge(value)) {
        const { length } = buffer;
        buffer.add(value);
        yield 1 + ((buffer.length - length) >>> 7);
        if (buffer.length >= PIECE_BYTES) parts.push(buffer.take());
      } else if (value instanceof Uint8Array) {
        begin(0xc6, value.length);
        parts.push(value);
      } else if (Array.isArray(value)) {
        begin(0xdd, value.length);
        yield* addEach(value);
      } else {
        const entries = Object.entries(value as object).filter(([, item]) => item !== undefined);
        begin(0xdf, entries.length);
        yield* addEach(entries.flat());
      }
    }
  }

  yield* addEach([root]);
  return [...parts, buffer.take()];
}

function isLarge(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  if (value instanceof Uint8Array) return value.length >= UNCOPIED_BYTES_MIN;
  if (Array.isArray(value)) return value.length > WHOLE_ITEMS_MAX || value.some(isLarge);
  for (const key in value) if (isLarge((value as Record<string, unknown>)[key])) return true;
  return false;
}

function header(type: number, length: number): Uint8Array {
  const bytes = Buffer.allocUnsafe(5);
  bytes[0] = type;
  bytes.writeUInt32BE(length, 1);
  return bytes;
}
