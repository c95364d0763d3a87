import { crc32 } from 'node:zlib';

export const FORMAT_VERSION = 1;
export const JOURNAL_ID_BYTES = 16;

export function readUint64(bytes: Buffer, at: number): number {
  return bytes.readUInt32LE(at) + bytes.readUInt32LE(at + 4) * 2 ** 32;
}

export function writeUint64(bytes: Buffer, value: number, at: number): void {
  bytes.writeUInt32LE(value >>> 0, at);
  bytes.writeUInt32LE(Math.floor(value / 2 ** 32), at + 4);
}

/** zlib answers 0, whatever the seed, for an empty buffer that has no memory behind it. */
export function checksum(bytes: Uint8Array, seed = 0): number {
  return bytes.length === 0 ? seed : crc32(bytes, seed);
}

/** Puts the checksum of all the other bytes in the last four. */
export function seal(bytes: Buffer, seed = 0): Buffer {
  bytes.writeUInt32LE(checksum(bytes.subarray(0, -4), seed), bytes.length - 4);
  return bytes;
}

export function isSealed(bytes: Buffer, seed = 0): boolean {
  return bytes.length >= 4 && bytes.readUInt32LE(bytes.length - 4) === checksum(bytes.subarray(0, -4), seed);
}
