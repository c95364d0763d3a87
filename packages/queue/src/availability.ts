import type { OutOfFocusReason } from '@millrace/protocol';
import type { SeqSet } from './packed/seq-set.ts';
import type { Seats } from './seats.ts';

/** A message became available or, with a reason, ceased to be. It must not call back into the engine. */
export type Watcher = (seq: number, gone?: OutOfFocusReason) => void;

/** The members of a queue that no one holds. Every change reaches the lanes, and whoever reads the queue as a table. */
export class Availability {
  readonly set: SeqSet;
  private readonly seats: Seats;
  private watchers: Watcher[] = [];

  constructor(set: SeqSet, seats: Seats) {
    this.set = set;
    this.seats = seats;
  }

  /** Returns a function that stops the watching. */
  watch(watcher: Watcher): () => void {
    this.watchers = [...this.watchers, watcher];
    return () => {
      this.watchers = this.watchers.filter((other) => other !== watcher);
    };
  }

  add(seq: number): void {
    if (!this.set.add(seq)) return;
    for (const lane of this.seats.lanes) if (seq < lane.cursor) lane.offer(seq);
    for (const watcher of this.watchers) watcher(seq);
  }

  delete(seq: number, reason: OutOfFocusReason): boolean {
    if (!this.set.delete(seq)) return false;
    for (const lane of this.seats.lanes) lane.withdraw(seq);
    for (const watcher of this.watchers) watcher(seq, reason);
    return true;
  }
}
