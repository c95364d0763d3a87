import { lastWhere } from '@millrace/base';
import { readUint64, seal, writeUint64 } from './format/fields.ts';
import { FIELDS_OFFSET, isSoundHeader, journalIdOf, startHeader } from './format/file-header.ts';
import type { Segment } from './format/segment.ts';
import type { Batch } from './journal.ts';

const MAGIC = 'MILLRIDX';
export const ENTRY_SPACING_BYTES = 64 * 1024;
const ENTRIES_OFFSET = FIELDS_OFFSET + 24;
const ENTRY_BYTES = 24;

interface Entry {
  readonly position: number;
  readonly firstSeq: number;
  /** The latest time of the segment's earlier batches. Unlike the wall clock, it never steps back. */
  readonly timeMaxBeforeMs: number;
}

/** Places in one segment from which a short walk reaches any message or time. */
export class SegmentIndex {
  readonly segment: Segment;
  timeMaxMs = -Infinity;
  readonly #entries: Entry[];

  constructor(segment: Segment) {
    this.segment = segment;
    this.#entries = [{ position: segment.base, firstSeq: segment.firstSeq, timeMaxBeforeMs: -Infinity }];
  }

  /** Must see each of the segment's batches, in order. */
  add({ position, firstSeq, timeMs }: Omit<Batch, 'payload'>): void {
    if (position - this.#entries.at(-1)!.position >= ENTRY_SPACING_BYTES) {
      this.#entries.push({ position, firstSeq, timeMaxBeforeMs: this.timeMaxMs });
    }
    this.timeMaxMs = Math.max(this.timeMaxMs, timeMs);
  }

  positionForSeq(seq: number): number {
    return this.#lastPosition((entry) => entry.firstSeq <= seq);
  }

  positionForTime(timeMs: number): number {
    return this.#lastPosition((entry) => entry.timeMaxBeforeMs < timeMs);
  }

  encode(journalId: Buffer): Buffer {
    const bytes = startHeader(MAGIC, journalId, ENTRIES_OFFSET + this.#entries.length * ENTRY_BYTES + 4);
    writeUint64(bytes, this.segment.base, FIELDS_OFFSET);
    writeUint64(bytes, this.segment.end, FIELDS_OFFSET + 8);
    bytes.writeDoubleLE(this.timeMaxMs, FIELDS_OFFSET + 16);
    let at = ENTRIES_OFFSET;
    for (const entry of this.#entries) {
      writeUint64(bytes, entry.position, at);
      writeUint64(bytes, entry.firstSeq, at + 8);
      bytes.writeDoubleLE(entry.timeMaxBeforeMs, at + 16);
      at += ENTRY_BYTES;
    }
    return seal(bytes);
  }

  /** Undefined unless `bytes` are a sound index of exactly this segment. */
  static decode(bytes: Buffer, segment: Segment, journalId: Buffer): SegmentIndex | undefined {
    const fits =
      bytes.length > ENTRIES_OFFSET + ENTRY_BYTES &&
      isSoundHeader(bytes, MAGIC, bytes.length) &&
      journalIdOf(bytes).equals(journalId) &&
      readUint64(bytes, FIELDS_OFFSET) === segment.base &&
      readUint64(bytes, FIELDS_OFFSET + 8) === segment.end;
    if (!fits) return undefined;
    const index = new SegmentIndex(segment);
    index.timeMaxMs = bytes.readDoubleLE(FIELDS_OFFSET + 16);
    for (let at = ENTRIES_OFFSET + ENTRY_BYTES; at + ENTRY_BYTES < bytes.length; at += ENTRY_BYTES) {
      index.#entries.push({
        position: readUint64(bytes, at),
        firstSeq: readUint64(bytes, at + 8),
        timeMaxBeforeMs: bytes.readDoubleLE(at + 16),
      });
    }
    return index;
  }

  #lastPosition(passes: (entry: Entry) => boolean): number {
    return this.#entries[lastWhere(this.#entries, passes)]?.position ?? this.segment.base;
  }
}
