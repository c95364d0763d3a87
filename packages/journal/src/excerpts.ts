import { checksum } from './format/fields.ts';
import type { Batch, Journal } from './journal.ts';

const BLOCK_BYTES = 1024;

/**
 * Reads small parts of a durable batch. The batch's own checksum covers it whole, so this takes one for each block from
 * a payload that has passed that, and checks each part against those.
 */
export class Excerpts {
  readonly #position: number;
  readonly #payloadBytes: number;
  readonly #checksums: Uint32Array;

  constructor({ position, payload }: Batch) {
    this.#position = position;
    this.#payloadBytes = payload.length;
    this.#checksums = new Uint32Array(Math.ceil(payload.length / BLOCK_BYTES)).map((_, block) =>
      checksumOf(payload, block),
    );
  }

  /** Roughly the memory that it takes. */
  get weightBytes(): number {
    return 256 + this.#checksums.byteLength;
  }

  /** The payload's bytes from `start` up to `end`. It throws `journal_damaged` as a read of the whole batch would. */
  read(journal: Journal, start: number, end: number): Uint8Array {
    const firstBlock = Math.floor(start / BLOCK_BYTES);
    const blocks = Math.ceil(end / BLOCK_BYTES) - firstBlock;
    const from = firstBlock * BLOCK_BYTES;
    const bytes = journal.readUnchecked(
      this.#position,
      from,
      Math.min(blocks * BLOCK_BYTES, this.#payloadBytes - from),
    );
    for (let block = 0; block < blocks; block++) {
      if (checksumOf(bytes, block) === this.#checksums[firstBlock + block]) continue;
      return journal.read(this.#position)!.payload.subarray(start, end);
    }
    return bytes.subarray(start - from, end - from);
  }
}

function checksumOf(bytes: Uint8Array, block: number): number {
  return checksum(bytes.subarray(block * BLOCK_BYTES, (block + 1) * BLOCK_BYTES));
}
