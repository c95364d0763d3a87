import { BATCH_HEADER_BYTES, BATCH_MAGIC } from '../format/batch-header.ts';
import { checksum, JOURNAL_ID_BYTES, readUint64 } from '../format/fields.ts';

/**
 * Makes an id under which the batches in `bytes`, which start at position `base`, are sound. They depend only on the
 * id's checksum, so any id with the same checksum serves in place of one that is gone.
 */
export function recoverId(bytes: Buffer, base: number): Buffer | undefined {
  for (let at = bytes.indexOf(BATCH_MAGIC); at >= 0; at = bytes.indexOf(BATCH_MAGIC, at + 1)) {
    const header = bytes.subarray(at, at + BATCH_HEADER_BYTES);
    if (header.length < BATCH_HEADER_BYTES || readUint64(header, 8) !== base + at) continue;
    const sealOf = (word: number): number => checksum(header.subarray(0, -4), checksum(idOf(word)));
    const id = idOf(solve(sealOf, header.readUInt32LE(BATCH_HEADER_BYTES - 4)));
    const payload = bytes.subarray(at + BATCH_HEADER_BYTES, at + BATCH_HEADER_BYTES + header.readUInt32LE(4));
    if (checksum(payload, checksum(id)) === header.readUInt32LE(44)) return id;
  }
  return undefined;
}

function idOf(word: number): Buffer {
  const id = Buffer.alloc(JOURNAL_ID_BYTES);
  id.writeInt32LE(word);
  return id;
}

/** A CRC is affine in any 32 adjacent bits of its input, so Gaussian elimination inverts it. */
function solve(crcOf: (word: number) => number, wanted: number): number {
  const basis = new Map<number, [output: number, input: number]>();
  const reduce = (output: number, input: number): [number, number] => {
    const row = basis.get(Math.clz32(output));
    return row && output !== 0 ? reduce(output ^ row[0], input ^ row[1]) : [output, input];
  };
  for (let bit = 0; bit < 32; bit++) {
    const row = reduce(crcOf(1 << bit) ^ crcOf(0), 1 << bit);
    basis.set(Math.clz32(row[0]), row);
  }
  return reduce(wanted ^ crcOf(0), 0)[1];
}
