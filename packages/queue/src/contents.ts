import { forEachInRanges } from '@millrace/protocol';
import type { QueueFact } from './facts.ts';
import { RunHeap } from './packed/run-heap.ts';
import { type SavedSeqMap, SeqMap } from './packed/seq-map.ts';
import { type SavedSeqSet, SeqSet } from './packed/seq-set.ts';

export interface SavedContents {
  members: SavedSeqSet;
  failures: SavedSeqMap;
  expiries: Uint8Array;
  overdue: SavedSeqSet;
}

/** What a queue holds: all of its state that outlasts a restart. */
export class Contents {
  /** Every message that is not yet settled. */
  readonly members: SeqSet;
  /** How many deliveries of a message have failed, where any has. */
  readonly failures: SeqMap;
  /** When messages expire. A run outlives its messages, and is dropped when it is next met. */
  readonly expiries: RunHeap;
  /** Messages whose time ran out under a lease. They expire when it ends. */
  readonly overdue: SeqSet;

  constructor(saved?: SavedContents) {
    this.members = SeqSet.load(saved?.members ?? []);
    this.failures = SeqMap.load(saved?.failures ?? []);
    this.expiries = saved ? RunHeap.load(saved.expiries) : new RunHeap();
    this.overdue = new SeqSet();
    // A restart has ended their leases.
    for (const seq of SeqSet.load(saved?.overdue ?? [])) this.expiries.push(0, seq, 1);
  }

  add(first: number, count: number, expiresAtMs: number | null): void {
    for (let seq = first; seq < first + count; seq++) this.members.add(seq);
    if (expiresAtMs !== null) this.expiries.push(expiresAtMs, first, count);
  }

  apply(fact: QueueFact): void {
    if (fact.kind === 'failed') {
      forEachInRanges(fact.ranges, (seq) => {
        if (this.members.has(seq)) this.failures.set(seq, (this.failures.get(seq) ?? 0) + 1);
      });
      return;
    }
    forEachInRanges(fact.ranges, (seq) => {
      this.members.delete(seq);
      this.failures.delete(seq);
      this.overdue.delete(seq);
    });
    this.dropSpentExpiries();
  }

  save(): SavedContents {
    return {
      members: this.members.save(),
      failures: this.failures.save(),
      expiries: this.expiries.save(),
      overdue: this.overdue.save(),
    };
  }

  private dropSpentExpiries(): void {
    const { expiries, members } = this;
    const live = (first: number, count: number): boolean => members.next(first) < first + count;
    while (expiries.size > 0 && !live(expiries.first, expiries.count)) expiries.pop();
    // One old message at the top would otherwise keep the runs of all that passed it.
    if (expiries.size > members.size * 2 + 1024) expiries.retain(live);
  }
}
