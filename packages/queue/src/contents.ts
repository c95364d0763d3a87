import { type Cause, type DropReason, type FailureReason, forEachInRanges } from '@millrace/base';
import type { MessageFact } from './facts.ts';
import { LastErrors, type SavedLastErrors } from './last-errors.ts';
import { DueTimes } from './packed/due-times.ts';
import { KeyMap } from './packed/key-map.ts';
import { RunHeap } from './packed/run-heap.ts';
import { type SavedSeqMap, SeqMap } from './packed/seq-map.ts';
import { type SavedSeqSet, SeqSet } from './packed/seq-set.ts';

/** What the queue's expressions make of a message. */
export interface Traits {
  priority?: number;
  /** A hash of its ordering key. */
  key?: number;
  /** A hash of its fairness key. */
  fairKey?: number;
  barrier?: boolean;
}

export interface Arrival extends Traits {
  expiresAtMs?: number;
  dueMs?: number;
  /** It goes out only after `unblock`. */
  awaits?: boolean;
  /** A hash of the key by which a later message may replace it. */
  replaceKey?: number;
}

export interface DropCause extends Cause {
  reason: DropReason;
}

/** The last error of a message whose worker gave none. */
const UNEXPLAINED: Record<FailureReason, string | undefined> = {
  cancel: undefined,
  lease_expired: 'The lease ran out.',
  disconnect: "The worker's connection was lost.",
};

const SETS = ['overdue', 'barriers', 'suspects', 'awaiting'] as const;
const COLUMNS = ['failures', 'cancels', 'priorities', 'keys', 'fairKeys', 'replaceKeys'] as const;
const PACKED = [...SETS, ...COLUMNS, 'dueTimes'] as const;
const BY_MESSAGE = [...PACKED, 'dropping', 'errors'] as const;

/** A set or a column that an earlier release did not have is absent. */
export type SavedContents = Partial<Record<(typeof SETS)[number], SavedSeqSet>> &
  Partial<Record<(typeof COLUMNS)[number] | 'dueTimes', SavedSeqMap>> & {
    members: SavedSeqSet;
    expiries: Uint8Array;
    errors?: SavedLastErrors;
    /** The messages that are being dropped. */
    doomed: [seq: number, cause: DropCause][];
  };

/** All of the contents but `members`. */
class Extras {
  /** Messages whose time ran out under a lease. They expire when it ends. */
  overdue = new SeqSet();
  barriers = new SeqSet();
  suspects = new SeqSet();
  /** Messages that wait for their parts. */
  awaiting = new SeqSet();
  /** How many deliveries of a message have failed, and how many of those by a cancel. */
  failures = new SeqMap();
  cancels = new SeqMap();
  errors = new LastErrors();
  dueTimes = new DueTimes();
  priorities = new SeqMap();
  keys = new SeqMap();
  fairKeys = new SeqMap();
  replaceKeys = new SeqMap();
  /** The messages of each replace key. A key has several messages only if one was leased when the next came. */
  byReplaceKey = new KeyMap<readonly number[]>();
  /** Runs of messages by deadline. A run outlives its messages, and is dropped when it is next met. */
  expiries = new RunHeap();
  /** Messages that have been given up on, and that a round will remove. */
  dropping = new Map<number, DropCause>();
}

/** Queues that have held only plain messages share these, which so stay in the CPU's cache. Nothing is added to them. */
const NO_EXTRAS = new Extras();
const SAVED_NO_EXTRAS = saveExtras(NO_EXTRAS);

function saveExtras(extras: Extras): Omit<SavedContents, 'members'> {
  // Empty ones too: a server of format 1 must be able to load them, to reach the record that tells it to stop.
  const packed = Object.fromEntries(PACKED.map((name) => [name, extras[name].save()]));
  return { ...packed, expiries: extras.expiries.save(), errors: extras.errors.save(), doomed: [...extras.dropping] };
}

function hasExtras(saved: SavedContents): boolean {
  if (saved.errors || saved.expiries.length + saved.doomed.length > 0) return true;
  return PACKED.some((name) => saved[name]?.length);
}

/** What a queue holds: all of its state that outlasts a restart. A plain message is in `members` and nothing else. */
export class Contents extends Extras {
  /** Every message that is not yet settled. */
  members = new SeqSet();
  private plain = true;

  constructor(saved?: SavedContents) {
    super();
    if (saved) this.members = SeqSet.load(saved.members);
    if (!saved || !hasExtras(saved)) {
      Object.assign(this, NO_EXTRAS);
      return;
    }
    this.plain = false;
    this.expiries = RunHeap.load(saved.expiries);
    this.dropping = new Map(saved.doomed);
    this.errors = new LastErrors(saved.errors);
    for (const name of SETS) this[name] = SeqSet.load(saved[name] ?? []);
    for (const name of COLUMNS) this[name] = SeqMap.load(saved[name] ?? []);
    this.replaceKeys.forEach((seq, key) => void this.listReplaceable(seq, key));
    this.dueTimes = new DueTimes(saved.dueTimes);
    // Their leases have ended with the restart, unless a fact restores them.
    for (const seq of this.overdue) this.expiries.push(0, seq, 1);
  }

  add(first: number, count: number, arrival: Arrival | undefined): void {
    for (let seq = first; seq < first + count; seq++) this.members.add(seq);
    if (!arrival) return;
    this.ownExtras();
    if (arrival.expiresAtMs !== undefined) this.expiries.push(arrival.expiresAtMs, first, count);
    for (let seq = first; seq < first + count; seq++) {
      this.setTraits(seq, arrival);
      this.delay(seq, arrival.dueMs);
      if (arrival.awaits) this.awaiting.add(seq);
      if (arrival.replaceKey === undefined) continue;
      this.replaceKeys.set(seq, arrival.replaceKey);
      this.listReplaceable(seq, arrival.replaceKey);
    }
  }

  setTraits(seq: number, { priority, key, fairKey, barrier }: Traits): void {
    this.ownExtras();
    if (priority === undefined) this.priorities.delete(seq);
    else this.priorities.set(seq, priority);
    if (key === undefined) this.keys.delete(seq);
    else this.keys.set(seq, key);
    if (fairKey === undefined) this.fairKeys.delete(seq);
    else this.fairKeys.set(seq, fairKey);
    if (barrier) this.barriers.add(seq);
    else this.barriers.delete(seq);
  }

  /** NULL is a key like any other, and takes no room. */
  fairKeyOf(seq: number): number {
    return this.fairKeys.get(seq) ?? 0;
  }

  /** Whether a member may go out, but for leases and ordering. */
  isDue(seq: number): boolean {
    return this.dueTimes.get(seq) === undefined && (this.dropping.size === 0 || !this.dropping.has(seq));
  }

  apply(fact: MessageFact): void {
    if (fact.kind === 'removed') {
      forEachInRanges(fact.ranges, (seq) => this.members.delete(seq));
      if (this.plain) return;
      if (this.replaceKeys.size > 0) forEachInRanges(fact.ranges, (seq) => this.unlistReplaceable(seq));
      for (const name of BY_MESSAGE) {
        const holder = this[name];
        if (holder.size > 0) forEachInRanges(fact.ranges, (seq) => holder.delete(seq));
      }
      this.dropSpentExpiries();
      return;
    }
    this.ownExtras();
    const cause = fact.kind === 'doomed' ? { reason: fact.reason, error: fact.error, stack: fact.stack } : undefined;
    forEachInRanges(fact.ranges, (seq) => {
      if (!this.members.has(seq)) return;
      if (fact.kind === 'doomed') return void this.dropping.set(seq, cause!);
      if (fact.kind === 'hastened') return this.delay(seq, undefined);
      this.errors.set(seq, fact.error ?? (fact.kind === 'failed' ? UNEXPLAINED[fact.reason] : undefined));
      if (fact.kind === 'deferred') return this.delay(seq, fact.dueMs);
      this.failures.set(seq, (this.failures.get(seq) ?? 0) + 1);
      if (fact.reason === 'cancel') this.cancels.set(seq, (this.cancels.get(seq) ?? 0) + 1);
      if (fact.suspect) this.suspects.add(seq);
      this.delay(seq, fact.dueMs);
    });
  }

  save(): SavedContents {
    // The spread comes last, since Node 20 is slow to add a field after one.
    return { members: this.members.save(), ...(this.plain ? SAVED_NO_EXTRAS : saveExtras(this)) };
  }

  private ownExtras(): void {
    if (this.plain) Object.assign(this, new Extras());
    this.plain = false;
  }

  private listReplaceable(seq: number, key: number): void {
    this.byReplaceKey.set(key, this.byReplaceKey.get(key)?.concat(seq) ?? [seq]);
  }

  private unlistReplaceable(seq: number): void {
    const key = this.replaceKeys.get(seq);
    if (key === undefined) return;
    const others = this.byReplaceKey.get(key)!.filter((other) => other !== seq);
    if (others.length > 0) this.byReplaceKey.set(key, others);
    else this.byReplaceKey.delete(key);
  }

  /** The end of a delay is no fact, so in recovery a message may still carry one that had run out. */
  private delay(seq: number, dueMs: number | undefined): void {
    if (dueMs === undefined) this.dueTimes.delete(seq);
    else this.dueTimes.set(seq, dueMs);
  }

  private dropSpentExpiries(): void {
    const runs = this.expiries;
    if (runs.size === 0) return;
    const live = (first: number, count: number): boolean => this.members.next(first) < first + count;
    for (let left = 4096; left > 0 && runs.size > 0 && !live(runs.first, runs.count); left--) runs.pop();
    // One old message at the top would otherwise keep the runs of all that passed it.
    if (runs.size > this.members.size * 2 + 1024) runs.retain(live);
  }
}
