import type { DiskFile } from './disk/disk.ts';
import { readFully, systemCode } from './disk/file-io.ts';
import { damageError, storageError } from './errors.ts';
import {
  BATCH_HEADER_BYTES,
  BATCH_MAGIC,
  type BatchHeader,
  decodeBatchHeader,
  skipHeaders,
} from './format/batch-header.ts';
import { checksum } from './format/fields.ts';
import { fileOffset, type Segment } from './format/segment.ts';
import { RecentList } from './recent-list.ts';
import { ENTRY_SPACING_BYTES } from './segment-index.ts';
import type { Store } from './store.ts';

const BLOCK_BYTES = 256 * 1024;
const BLOCKS_MAX = 16;
const OPEN_FILES_MAX = 16;
/** Reading ahead of a payload this large would mostly fetch part of the next one, only to fetch it again. */
const LARGE_PAYLOAD_BYTES = BLOCK_BYTES / 4;

/** Reads and checks batches, a block at a time. It never looks past a segment's `end`, so a block never goes stale. */
export class BatchReader {
  readonly #store: Store;
  readonly #seed: number;
  readonly #blocks = new RecentList<{ segment: Segment; position: number; bytes: Buffer }>(BLOCKS_MAX);
  readonly #files = new RecentList<{ segment: Segment; file: DiskFile }>(OPEN_FILES_MAX, ({ file }) => file.close());

  constructor(store: Store) {
    this.#store = store;
    this.#seed = checksum(store.journalId);
  }

  /** Undefined unless a sound header is there. */
  header(segment: Segment, position: number): BatchHeader | undefined {
    return decodeBatchHeader(this.#bytes(segment, position, BATCH_HEADER_BYTES), position, this.#seed);
  }

  /** Undefined unless it is whole and sound. */
  payload(segment: Segment, header: BatchHeader): Buffer | undefined {
    const position = header.position + BATCH_HEADER_BYTES;
    const bytes = this.#bytes(segment, position, header.end - position);
    const sound = position + bytes.length === header.end && checksum(bytes, this.#seed) === header.payloadChecksum;
    return sound ? bytes : undefined;
  }

  /**
   * From an index entry, a later batch that is not past message `seq`, or else `from`. A reader that jumps about gets
   * there with one read of no more than it needs, and checks only the header at which it stops.
   */
  skipToward(seq: number, segment: Segment, from: number): number {
    const bytes = this.#bytes(segment, from, ENTRY_SPACING_BYTES + BATCH_HEADER_BYTES);
    const position = from + skipHeaders(bytes, seq);
    return position > from && this.header(segment, position) ? position : from;
  }

  /** The first sound header at `from` or later, found by its magic. */
  searchHeader(segment: Segment, from: number): BatchHeader | undefined {
    const windowBytes = 4096;
    for (let position = from; position + BATCH_HEADER_BYTES <= segment.end; position += windowBytes) {
      const bytes = this.#bytes(segment, position, windowBytes + BATCH_MAGIC.length - 1);
      for (let at = bytes.indexOf(BATCH_MAGIC); at >= 0; at = bytes.indexOf(BATCH_MAGIC, at + 1)) {
        const header = this.header(segment, position + at);
        if (header) return header;
      }
    }
    return undefined;
  }

  /** An open file would keep its room on the disk after its removal. */
  forgetBefore(position: number): void {
    this.#blocks.drop(({ segment }) => segment.base < position);
    this.#files.drop(({ segment }) => segment.base < position);
  }

  close(): void {
    this.#blocks.clear();
    this.#files.clear();
  }

  #bytes(segment: Segment, position: number, wanted: number): Buffer {
    const end = Math.min(position + wanted, segment.end);
    let block = this.#blocks.use(
      (held) => held.segment === segment && held.position <= position && end <= held.position + held.bytes.length,
    );
    if (!block) {
      const length = wanted >= LARGE_PAYLOAD_BYTES ? wanted + BATCH_HEADER_BYTES : BLOCK_BYTES;
      block = { segment, position, bytes: this.read(segment, position, Math.min(length, segment.end - position)) };
      if (block.bytes.length <= 2 * BLOCK_BYTES) this.#blocks.add(block);
    }
    return block.bytes.subarray(position - block.position, end - block.position);
  }

  /** Goes to the file, and checks nothing. */
  read(segment: Segment, position: number, length: number): Buffer {
    const offset = fileOffset(segment, position);
    try {
      const { file } =
        this.#files.use((open) => open.segment === segment) ??
        this.#files.add({ segment, file: this.#store.disk.open(segment.path, 'read') });
      return readFully(file, offset, length);
    } catch (error) {
      if (systemCode(error) === 'ENOENT') throw damageError(segment.path, offset, 'the file is missing');
      throw storageError(`read ${segment.path} at offset ${offset}`, error);
    }
  }
}
