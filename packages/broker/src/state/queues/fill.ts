import { countRanges, forEachInRanges, pushRange, type Ranges } from '@millrace/base';
import type { Journal } from '@millrace/journal';
import type { MessageFact, Queue } from '@millrace/queue';
import type { MessageStore } from '../messages/message-store.ts';
import { type Run, workUnits } from '../messages/run.ts';
import type { FactRecord } from '../records.ts';
import { decodeRecords, historyPosition, type JournalRecord } from '../records.ts';
import type { Admission } from './admission.ts';

/** What a queue has yet to take in. It is plain data, so a checkpoint can hold a fill that is under way. */
export interface FillProgress {
  /** The members from the first number up to the second are still to get their traits afresh. */
  refile: [from: number, end: number];
  /** The messages to take in from history, in order. */
  spans: [first: number, end: number][];
  /** The next batch to read, once that is known, and the one to stop before. */
  position: number | null;
  limit: number;
  /** It reads nothing before this position. */
  start?: number;
}

export interface Fillable {
  readonly queue: Queue;
  readonly admission: Admission;
  covers(run: Pick<Run, 'topic' | 'type'>): boolean;
  admitOld(run: Run, first: number, end: number): void;
}

/** What putting a slice of messages in order costs. */
const ORDER_UNITS = 512;

/** Does what `progress` names, and keeps it up to date. It yields the units of work that it has spent. */
export function* fill(
  target: Fillable,
  progress: FillProgress,
  journal: Journal,
  store: MessageStore,
): Generator<number, void> {
  const { contents } = target.queue;
  const { refile, spans } = progress;
  for (let seq = contents.members.next(refile[0]); seq < refile[1]; seq = contents.members.next(refile[0])) {
    const run = store.get(seq);
    contents.setTraits(seq, target.admission.traits(run, seq));
    refile[0] = seq + 1;
    yield workUnits(run.sizeOf(seq));
  }
  if (spans[0]) progress.position ??= historyPosition(journal, spans[0][0], progress.start);
  while (progress.position !== null && progress.position < progress.limit) {
    const batch = journal.read(progress.position)!;
    let units = 8 + workUnits(batch.payload.length);
    for (const record of decodeRecords(batch.payload)) {
      for (const [first, end] of spans) units += takeIn(target, record, first, end, store);
    }
    progress.position = batch.end;
    yield units;
  }
  for (const _ of target.queue.endFill()) yield ORDER_UNITS;
}

/** Takes in a record's messages from `first` up to `end`, or what the queue made of them when it covered them before. */
function takeIn(target: Fillable, record: JournalRecord, first: number, end: number, store: MessageStore): number {
  const { queue } = target;
  if (record.kind === 'messages') {
    if (record.hidden || !(record.only ? record.only === queue.key : target.covers(record))) return 0;
    const run = store.runOf(record);
    if (run.end <= first || run.first >= end) return 0;
    target.admitOld(run, Math.max(first, run.first), Math.min(end, run.end));
    return run.sizes.length / (target.admission.isUniform(run) ? 8 : 1);
  }
  if (!isAboutMessages(record) || record.queue !== queue.key) return 0;
  if (record.kind === 'removed' && record.reason === 'recovery_point') return 0;
  const ranges: Ranges = [];
  forEachInRanges(record.ranges, (seq) => seq >= first && seq < end && pushRange(ranges, seq));
  queue.apply({ ...record, ranges });
  return countRanges(record.ranges) / 8;
}

function isAboutMessages(record: JournalRecord): record is FactRecord & MessageFact {
  return ['removed', 'failed', 'doomed', 'deferred', 'hastened'].includes(record.kind);
}
