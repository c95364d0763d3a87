import type { Batch, Journal } from '@millrace/journal';
import type { MessagesRecord } from '../records.ts';
import { BatchMap, type BatchPlace } from './batch-map.ts';
import { Outline } from './outline.ts';
import type { Run } from './run.ts';

/** At about 20 bytes a message, this covers over a million. */
const OUTLINES_BYTES_MAX = 32 * 1024 * 1024;
/** A reader that goes round more batches than fit would otherwise push out each outline before its next use. */
const ADMIT_WHEN_FULL_EVERY = 16;
/** Reads that are this close, this many times in a row, are of a reader who wants the whole batch. */
const NEAR = 8;
const STREAK_MAX = 3;

interface Entry {
  readonly batch: BatchPlace;
  readonly weightBytes: number;
  readonly outline: Outline;
  lastSeq: number;
  streak: number;
}

/** The outlines of the batches that are read a message at a time, as a deep queue with priorities reads them. */
export class Outlines {
  private readonly journal: Journal;
  private readonly entries = new BatchMap<Entry>();
  private offered = 0;

  constructor(journal: Journal) {
    this.journal = journal;
  }

  /** Undefined if the whole batch should be read. `position` is given for a carried message. */
  read(seq: number, position: number | undefined): Omit<MessagesRecord, 'kind'> | undefined {
    const entry = position === undefined ? this.entries.holding(seq) : this.entries.at(position);
    if (!entry) return undefined;
    entry.streak = seq > entry.lastSeq && seq <= entry.lastSeq + NEAR ? entry.streak + 1 : 0;
    entry.lastSeq = seq;
    return entry.streak < STREAK_MAX ? entry.outline.read(this.journal, seq) : undefined;
  }

  add(batch: Batch, runs: readonly Run[]): void {
    const { entries, journal } = this;
    const { position, firstSeq, count } = batch;
    if (entries.at(position) || position < journal.start) return;
    if (entries.weightBytes > OUTLINES_BYTES_MAX && ++this.offered % ADMIT_WHEN_FULL_EVERY !== 0) return;
    const outline = Outline.of(batch, runs);
    if (!outline) return;
    while (
      entries.oldest &&
      (entries.weightBytes > OUTLINES_BYTES_MAX || entries.oldest.batch.position < journal.start)
    ) {
      entries.delete(entries.oldest);
    }
    entries.add({
      batch: { position, firstSeq, count },
      weightBytes: outline.weightBytes,
      outline,
      lastSeq: Number.NaN,
      streak: 0,
    });
  }
}
