import type { Journal } from '@millrace/journal';
import { MillraceError } from '@millrace/protocol';
import { decodeRecords } from './records.ts';
import { Run } from './run.ts';

/** Consumers that keep up are served from this much of the newest messages. It must exceed an open batch. */
const RECENT_BYTES_MAX = 8 * 1024 * 1024;
/** Consumers that lag, each at its own place, share this much. */
const LOADED_BYTES_MAX = 8 * 1024 * 1024;

/** Finds messages by number: the newest in memory, and the rest in the journal. */
export class MessageStore {
  private readonly journal: Journal;
  private recent: Run[] = [];
  private recentBytes = 0;
  /** The runs of batches read from the journal, by position, with the least recently used first. */
  private readonly loaded = new Map<number, Run[]>();
  private loadedBytes = 0;
  private lastBatch: Run[] = [];
  private last: Run | undefined;

  constructor(journal: Journal) {
    this.journal = journal;
  }

  /** Takes a run that is on its way into the journal. */
  remember(run: Run): void {
    this.recent.push(run);
    this.recentBytes += run.weightBytes;
    if (this.recentBytes <= RECENT_BYTES_MAX) return;
    let dropped = 0;
    // Until the journal has a run, this is the only copy.
    while (this.recentBytes > RECENT_BYTES_MAX * 0.75 && this.recent[dropped]!.end <= this.journal.nextSeq) {
      this.recentBytes -= this.recent[dropped++]!.weightBytes;
    }
    if (dropped > 0) this.recent = this.recent.slice(dropped);
  }

  /** The run that holds message `seq`. */
  get(seq: number): Run {
    if (this.last && this.last.first <= seq && seq < this.last.end) return this.last;
    const run = search(this.recent, seq) ?? search(this.lastBatch, seq) ?? search(this.load(seq), seq);
    if (!run) throw new MillraceError('journal_damaged', `The journal has no message number ${seq}.`);
    this.last = run;
    return run;
  }

  private load(seq: number): Run[] {
    const batch = this.journal.find(seq);
    if (!batch) return [];
    let runs = this.loaded.get(batch.position);
    if (runs) {
      this.loaded.delete(batch.position);
    } else {
      runs = decodeRecords(batch.payload).flatMap((record) => (record.kind === 'messages' ? new Run(record) : []));
      this.loadedBytes += weighAll(runs);
      for (const [position, oldest] of this.loaded) {
        if (this.loadedBytes <= LOADED_BYTES_MAX) break;
        this.loaded.delete(position);
        this.loadedBytes -= weighAll(oldest);
      }
    }
    this.loaded.set(batch.position, runs);
    this.lastBatch = runs;
    return runs;
  }
}

function weighAll(runs: readonly Run[]): number {
  return runs.reduce((bytes, run) => bytes + run.weightBytes, 0);
}

function search(runs: readonly Run[], seq: number): Run | undefined {
  if (runs.length === 0 || seq < runs[0]!.first) return undefined;
  let from = 0;
  let to = runs.length;
  while (from < to) {
    const middle = (from + to) >>> 1;
    if (runs[middle]!.end <= seq) from = middle + 1;
    else to = middle;
  }
  const run = runs[from];
  return run && run.first <= seq ? run : undefined;
}
