import { RunHeap } from './run-heap.ts';

/** Only the best of each span of this many numbers needs an entry. The next best is found by looking through the span. */
const SPAN = 32;
/** Each span of this many numbers has its own heap, so that no clearing or rebuilding of one takes long. */
const SHARD_SPAN = 8192;
const SHARD_ENTRIES_MAX = (3 * SHARD_SPAN) / SPAN;

/** Some messages, each of which may have a rank. */
export interface Ranked {
  /** The least of them from `from` on. It need not look past the next multiple of `SPAN`. */
  next(from: number): number;
  /** Undefined also for a number that is not among them. */
  rankOf(seq: number): number | undefined;
}

/** Finds the lowest rank among some messages, at a few bytes each. It must be told of each change after they have it. */
export class RankIndex {
  /** The heap whose top has the lowest rank, and among equals the lowest number. */
  best: RunHeap | undefined;
  private readonly ranked: Ranked;
  /**
   * Each span has an entry that is as good as its best message. The top of each heap is true. A deeper entry may be of a
   * message that has left, and gives way to the best of its span when it is met.
   */
  private readonly shards = new Map<number, RunHeap>();

  constructor(ranked: Ranked) {
    this.ranked = ranked;
  }

  add(seq: number, rank: number): void {
    if (this.isBeaten(seq, rank)) return;
    const index = Math.floor(seq / SHARD_SPAN);
    const old = this.shards.get(index);
    const heap = old && old.size < SHARD_ENTRIES_MAX ? old : new RunHeap();
    if (heap !== old) this.shards.set(index, heap);
    if (old && heap !== old) {
      for (let first = index * SHARD_SPAN; first < (index + 1) * SHARD_SPAN; first += SPAN) this.pushBest(heap, first);
    } else heap.push(rank, seq, 1);
    if (!this.best || this.best === old || precedes(heap, this.best)) this.best = heap;
  }

  delete(seq: number): void {
    const index = Math.floor(seq / SHARD_SPAN);
    const heap = this.best && this.shards.get(index);
    if (heap?.first !== seq) return;
    while (heap.size > 0 && this.ranked.rankOf(heap.first) !== heap.key) {
      const { key, first } = heap;
      while (heap.size > 0 && heap.key === key && heap.first === first) heap.shift();
      this.pushBest(heap, spanStart(first), key);
    }
    if (heap.size === 0) this.shards.delete(index);
    if (heap !== this.best) return;
    this.best = undefined;
    for (const other of this.shards.values()) if (!this.best || precedes(other, this.best)) this.best = other;
  }

  private isBeaten(seq: number, rank: number): boolean {
    const { ranked } = this;
    const first = spanStart(seq);
    for (let other = ranked.next(first); other < first + SPAN; other = ranked.next(other + 1)) {
      const otherRank = ranked.rankOf(other)!;
      if (otherRank < rank || (otherRank === rank && other < seq)) return true;
    }
    return false;
  }

  /** `rankMin` is known to be the lowest that any can have. */
  private pushBest(heap: RunHeap, first: number, rankMin = Number.NEGATIVE_INFINITY): void {
    const { ranked } = this;
    let best: number | undefined;
    let bestRank = 0;
    for (let seq = ranked.next(first); seq < first + SPAN; seq = ranked.next(seq + 1)) {
      const rank = ranked.rankOf(seq);
      if (rank === undefined || (best !== undefined && rank >= bestRank)) continue;
      best = seq;
      bestRank = rank;
      if (rank <= rankMin) break;
    }
    if (best !== undefined) heap.push(bestRank, best, 1);
  }
}

function spanStart(seq: number): number {
  return seq - (seq % SPAN);
}

function precedes(heap: RunHeap, other: RunHeap): boolean {
  return heap.key < other.key || (heap.key === other.key && heap.first < other.first);
}
