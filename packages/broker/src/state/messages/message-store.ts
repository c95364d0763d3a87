import { lastWhere, MillraceError } from '@millrace/base';
import type { Batch, Journal } from '@millrace/journal';
import { type SavedSeqMap, SeqMap } from '@millrace/queue';
import { decodeRecords, isFiller, type MessagesRecord } from '../records.ts';
import { BatchMap } from './batch-map.ts';
import { Outlines } from './outlines.ts';
import { lostRun, ParsedMessages, Run } from './run.ts';

/** Consumers that keep up are served from this much of the newest messages. It must exceed an open batch. */
const RECENT_BYTES_MAX = 8 * 1024 * 1024;
/** And from no more runs than this, so that most die young, which costs the garbage collector far less. */
const RECENT_RUNS_MAX = 2048;
/** Consumers that lag, each at its own place, share this much. */
const LOADED_BYTES_MAX = 8 * 1024 * 1024;

/** A batch of which less than this share was asked for, while it was loaded, is next read a message at a time. */
const SPARSE_SHARE = 1 / 16;

/** In place of the position of a carried message that a repair could not save. */
const LOST = -1;

interface Loaded {
  readonly batch: Batch;
  readonly runs: readonly Run[];
  readonly weightBytes: number;
  /** How often one of its messages has been asked for. */
  uses: number;
}

/** Finds messages by number: the newest in memory, the rest in the journal, and the oldest where retention put them. */
export class MessageStore {
  /** For each message that retention has carried forward: the position of the batch that has it now. */
  readonly carried: SeqMap;
  readonly journal: Journal;
  private readonly parsed = new ParsedMessages();
  private recent: Run[] = [];
  private recentBytes = 0;
  /** Batches read from the journal. */
  private readonly loaded = new BatchMap<Loaded>();
  private readonly outlines: Outlines;
  private lastLoaded: Loaded | undefined;
  private last: Run | undefined;
  /** The batch that `last` is of, if it is loaded. */
  private lastSource: Loaded | undefined;

  constructor(journal: Journal, carried: SavedSeqMap = []) {
    this.journal = journal;
    this.carried = SeqMap.load(carried);
    this.outlines = new Outlines(journal);
  }

  /** A run whose messages, once parsed, are shared by all the filters that look at them. */
  runOf(record: Omit<MessagesRecord, 'kind'>): Run {
    return new Run(record, this.parsed);
  }

  /** Takes a run that is on its way into the journal. */
  remember(run: Run): void {
    this.last = run;
    this.lastSource = undefined;
    this.recent.push(run);
    this.recentBytes += run.weightBytes;
    let dropped = 0;
    const fullness = (): number =>
      Math.max(this.recentBytes / RECENT_BYTES_MAX, (this.recent.length - dropped) / RECENT_RUNS_MAX);
    if (fullness() <= 1) return;
    // Until the journal has a run, this is the only copy.
    while (fullness() > 0.75 && this.recent[dropped]!.end <= this.journal.nextSeq) {
      this.recentBytes -= this.recent[dropped++]!.weightBytes;
    }
    if (dropped > 0) this.recent = this.recent.slice(dropped);
  }

  /** Takes note of a repair, and returns the carried messages that it has cost. */
  lose(spans: readonly number[]): number[] {
    const lost: number[] = [];
    const within = (position: number): boolean =>
      spans.some((at, i) => i % 2 === 0 && position >= at && position < spans[i + 1]!);
    this.carried.forEach((seq, position) => void (within(position) && lost.push(seq)));
    // Where the crash came before retention removed the original, that still stands.
    for (const seq of lost) seq < this.journal.firstSeq ? this.carried.set(seq, LOST) : this.carried.delete(seq);
    return lost.filter((seq) => seq < this.journal.firstSeq);
  }

  /** Whether retention has left the message. */
  has(seq: number): boolean {
    return seq >= this.journal.firstSeq || (this.carried.get(seq) ?? -1) >= this.journal.start;
  }

  /** The run that holds message `seq`. One that a repair could not save is in a hidden run with no body. */
  get(seq: number): Run {
    if (!this.last || seq < this.last.first || seq >= this.last.end) {
      const recent = search(this.recent, seq);
      const near = recent ? undefined : this.lastLoaded && search(this.lastLoaded.runs, seq);
      this.lastSource = near && this.lastLoaded;
      this.last = recent ?? near ?? this.read(seq);
    }
    if (this.lastSource) this.lastSource.uses++;
    return this.last;
  }

  private read(seq: number): Run {
    const { journal } = this;
    const position = seq < journal.firstSeq ? this.carried.get(seq) : undefined;
    if (position === LOST) return lostRun(seq);
    if (!this.has(seq)) throw missing(seq);
    let loaded = position === undefined ? this.loaded.holding(seq) : this.loaded.at(position);
    if (loaded) this.loaded.refresh(loaded);
    else {
      const single = this.outlines.read(seq, position);
      if (single) return this.runOf(single);
      const batch = position === undefined ? journal.find(seq) : journal.read(position);
      if (batch && isFiller(batch.payload)) return lostRun(seq);
      loaded = batch && this.load(batch);
    }
    const run = loaded && search(loaded.runs, seq);
    if (!run) throw missing(seq);
    this.lastLoaded = this.lastSource = loaded;
    return run;
  }

  private load(batch: Batch): Loaded {
    const runs = decodeRecords(batch.payload).flatMap((record) => ('bodies' in record ? this.runOf(record) : []));
    const weightBytes = runs.reduce((bytes, run) => bytes + run.weightBytes - run.bodies.length, batch.payload.length);
    while (this.loaded.weightBytes > Math.max(0, LOADED_BYTES_MAX - weightBytes)) this.unload(this.loaded.oldest!);
    const loaded = { batch, runs, weightBytes, uses: 0 };
    this.loaded.add(loaded);
    return loaded;
  }

  private unload(loaded: Loaded): void {
    const { batch, runs, uses } = loaded;
    this.loaded.delete(loaded);
    const count = runs.reduce((sum, { sizes }) => sum + sizes.length, 0);
    if (uses < count * SPARSE_SHARE) this.outlines.add(batch, runs);
  }
}

function missing(seq: number): MillraceError {
  return new MillraceError('journal_damaged', `The journal has no message number ${seq}. Run millrace journal verify.`);
}

function search(runs: readonly Run[], seq: number): Run | undefined {
  if (runs.length === 0 || seq < runs[0]!.first) return undefined;
  const run = runs[lastWhere(runs, ({ first }) => first <= seq)]!;
  return seq < run.end ? run : undefined;
}
