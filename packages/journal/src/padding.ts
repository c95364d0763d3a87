// A sync that makes a file longer must also store its size and its new blocks, which can double its time. So while
// commits are small, the last segment is padded ahead of them, and they overwrite the padding.
import { BatchReader } from './batch-reader.ts';
import type { DiskFile } from './disk/disk.ts';
import { isDiskFull, readFully, withFile, writeFully } from './disk/file-io.ts';
import { fileOffset, type Segment } from './format/segment.ts';
import type { Store } from './store.ts';

/** Not zero: some disks keep no blocks for zeros, and zeros are what many faults leave. */
const PADDING_BYTE = 0xf5;
const PADDING_BYTES_MAX = 256 * 1024;
/** Padding pays only if it saves this many commits from growing the file. */
const COMMITS_MIN = 6;

let fill: Buffer | undefined;

/** Pads the file that is being written. */
export class Padding {
  readonly #file: DiskFile;
  readonly #fileBytesMax: number;
  #end = 0;

  constructor(file: DiskFile, fileBytesMax: number) {
    this.#file = file;
    this.#fileBytesMax = fileBytesMax;
  }

  /** A commit has been written up to offset `end`, and is about to be synced. */
  extend(end: number, commitBytes: number, hasRoomFor: (bytes: number) => boolean): void {
    if (end <= this.#end) return;
    // A journal that is little used stays small.
    const bytes = Math.min(PADDING_BYTES_MAX, end, this.#fileBytesMax - end);
    if (bytes < COMMITS_MIN * commitBytes || !hasRoomFor(bytes)) return;
    this.#end = end + bytes;
    fill ??= Buffer.alloc(PADDING_BYTES_MAX, PADDING_BYTE);
    try {
      writeFully(this.#file, [fill.subarray(0, bytes)], end);
    } catch (error) {
      if (!isDiskFull(error)) throw error;
    }
  }

  /** Cuts off what follows offset `end`, and returns whether there was any. */
  remove(end: number): boolean {
    if (this.#end <= end) return false;
    this.#file.truncate(end);
    this.#end = 0;
    return true;
  }
}

/** The position at which the last segment's padding starts, or its `end` if it has none. */
export function paddingStart(store: Store, segment: Segment): number {
  const start = withFile(store.disk, segment.path, 'read', (file) => trailingRunStart(file, segment));
  if (start === segment.end) return start;
  // The last batch may itself end in such bytes.
  const reader = new BatchReader(store);
  try {
    let end = segment.base;
    while (end < start) {
      const header = reader.header(segment, end) ?? reader.searchHeader(segment, end);
      end = header && header.position < start ? header.end : start;
    }
    return Math.min(end, segment.end);
  } finally {
    reader.close();
  }
}

function trailingRunStart(file: DiskFile, segment: Segment): number {
  for (let end = segment.end; end > segment.base; ) {
    const from = Math.max(segment.base, end - PADDING_BYTES_MAX);
    const last = readFully(file, fileOffset(segment, from), end - from).findLastIndex((byte) => byte !== PADDING_BYTE);
    if (last >= 0) return from + last + 1;
    end = from;
  }
  return segment.base;
}
