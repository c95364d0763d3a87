import { RunHeap } from '../packed/run-heap.ts';
import type { SeqSet } from '../packed/seq-set.ts';

/** The ready messages of one fairness key, by rank and then oldest first. A key with one message needs no heap. */
export class Lane {
  /** The next to go out. */
  head: number;
  /** When it last went to the back of the line, counted in the queue's deliveries. */
  turn = 0;
  isParked = false;
  earlier: Lane | undefined;
  later: Lane | undefined;
  private headRank: number;
  private size = 1;
  /** The others. Those that have left are dropped when they are met. */
  private rest: RunHeap | undefined;
  private stale = 0;

  constructor(seq: number, rank: number) {
    this.head = seq;
    this.headRank = rank;
  }

  add(seq: number, rank: number): void {
    this.size++;
    this.rest ??= new RunHeap();
    if (rank > this.headRank || (rank === this.headRank && seq > this.head)) return void this.rest.push(rank, seq, 1);
    this.rest.push(this.headRank, this.head, 1);
    this.head = seq;
    this.headRank = rank;
  }

  /** A message has left `ready`. Returns whether the lane has any other. */
  delete(seq: number, ready: SeqSet): boolean {
    if (--this.size === 0) return false;
    const rest = this.rest!;
    if (seq === this.head) {
      for (; !ready.has(rest.first); this.stale--) rest.shift();
      this.head = rest.first;
      this.headRank = rest.key;
      rest.shift();
    } else if (++this.stale > this.size + 64) {
      this.sweep(rest, ready);
    }
    return true;
  }

  /** A head that no filter wants would otherwise keep the entries of all that passed it. */
  private sweep(old: RunHeap, ready: SeqSet): void {
    this.rest = new RunHeap();
    this.stale = 0;
    for (let last = this.head; old.size > 0; old.shift()) {
      if (old.first === last || !ready.has(old.first)) continue;
      last = old.first;
      this.rest.push(old.key, last, 1);
    }
  }
}
