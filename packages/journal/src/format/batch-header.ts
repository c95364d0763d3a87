import type { Batch } from '../journal.ts';
import { checksum, isSealed, readUint64, seal, writeUint64 } from './fields.ts';

export const BATCH_HEADER_BYTES = 52;
/** 0xC1 occurs in neither UTF-8 nor MessagePack's type bytes, so a search for it meets few false starts. */
export const BATCH_MAGIC = Buffer.from([0xc1, 0x4d, 0x52, 0x42]);
const MAGIC_WORD = BATCH_MAGIC.readUInt32LE(0);

export interface BatchHeader extends Omit<Batch, 'payload'> {
  /** The journal's durable end when the batch was written. */
  readonly syncedTo: number;
  readonly payloadChecksum: number;
}

/** `seed` is the checksum of the journal's id, so that a batch of another journal does not pass. */
export function encodeBatchHeader(batch: Batch, syncedTo: number, seed: number): Buffer {
  const bytes = Buffer.allocUnsafe(BATCH_HEADER_BYTES);
  bytes.writeUInt32LE(MAGIC_WORD, 0);
  bytes.writeUInt32LE(batch.payload.length, 4);
  writeUint64(bytes, batch.position, 8);
  writeUint64(bytes, batch.firstSeq, 16);
  bytes.writeUInt32LE(batch.count, 24);
  bytes.writeDoubleLE(batch.timeMs, 28);
  writeUint64(bytes, syncedTo, 36);
  bytes.writeUInt32LE(checksum(batch.payload, seed), 44);
  return seal(bytes, seed);
}

/** Undefined unless `bytes` are a sound header that was written at `position`. */
export function decodeBatchHeader(bytes: Buffer, position: number, seed: number): BatchHeader | undefined {
  if (bytes.length !== BATCH_HEADER_BYTES || bytes.readUInt32LE(0) !== MAGIC_WORD) return undefined;
  if (readUint64(bytes, 8) !== position || !isSealed(bytes, seed)) return undefined;
  return {
    position,
    end: position + BATCH_HEADER_BYTES + bytes.readUInt32LE(4),
    firstSeq: readUint64(bytes, 16),
    count: bytes.readUInt32LE(24),
    timeMs: bytes.readDoubleLE(28),
    syncedTo: readUint64(bytes, 36),
    payloadChecksum: bytes.readUInt32LE(44),
  };
}

/** Among batches laid end to end, the offset of the last that begins at or before message `seq`. It checks nothing. */
export function skipHeaders(bytes: Buffer, seq: number): number {
  let found = 0;
  for (let at = 0; at + BATCH_HEADER_BYTES <= bytes.length && readUint64(bytes, at + 16) <= seq; ) {
    found = at;
    at += BATCH_HEADER_BYTES + bytes.readUInt32LE(at + 4);
  }
  return found;
}
