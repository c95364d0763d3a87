import { RunHeap } from './packed/run-heap.ts';
import { NONE, SeqSet } from './packed/seq-set.ts';

/** The rank of a message with no priority. Lower ranks go first. */
export const LAST_RANK = Number.MAX_VALUE;

/** Messages that could go out now, in the order that they will: by rank, and then oldest first. */
export class Line {
  /** The next to go out, or `NONE`, and its rank. */
  head: number;
  headRank = LAST_RANK;
  readonly set: SeqSet;
  private readonly rankOf: (seq: number) => number;
  /** Made when the first message with a priority comes. Entries that have left `set` are dropped when they are met. */
  private heap: RunHeap | undefined;

  /** The messages in `set` must have no priority. */
  constructor(rankOf: (seq: number) => number, set = new SeqSet()) {
    this.rankOf = rankOf;
    this.set = set;
    this.head = set.first();
  }

  add(seq: number): void {
    if (!this.set.add(seq)) return;
    const rank = this.rankOf(seq);
    if (this.heap && this.heap.size <= this.set.size * 2 + 1024) this.heap.push(rank, seq, 1);
    else if (this.heap || rank !== LAST_RANK) this.buildHeap();
    if (rank < this.headRank || (rank === this.headRank && seq < this.head)) {
      this.head = seq;
      this.headRank = rank;
    }
  }

  delete(seq: number): void {
    if (!this.set.delete(seq) || seq !== this.head) return;
    if (this.set.size === 0) this.heap = undefined;
    const { heap } = this;
    while (heap && !this.set.has(heap.first)) heap.shift();
    this.head = heap ? heap.first : this.set.size === 0 ? NONE : this.set.next(seq);
    this.headRank = heap ? heap.key : LAST_RANK;
  }

  private buildHeap(): void {
    this.heap = new RunHeap();
    for (const seq of this.set) this.heap.push(this.rankOf(seq), seq, 1);
  }
}
