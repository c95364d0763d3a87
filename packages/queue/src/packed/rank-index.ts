import { RunHeap } from './run-heap.ts';
import type { SeqSet } from './seq-set.ts';

/** Each span of this many numbers has its own heap, so that no clearing or rebuilding of one takes long. */
const SHARD_SPAN = 8192;

interface Shard {
  heap: RunHeap;
  /** Since the heap was built. */
  added: number;
  deleted: number;
}

/** Finds the lowest rank among those members of a set that have one. It must be told of each change after the set. */
export class RankIndex {
  private readonly set: SeqSet;
  private readonly rankOf: (seq: number) => number | undefined;
  /** The top of each heap is in the set. Deeper entries may have left it, and are dropped when they are met. */
  private readonly shards = new Map<number, Shard>();

  constructor(set: SeqSet, rankOf: (seq: number) => number | undefined) {
    this.set = set;
    this.rankOf = rankOf;
  }

  /** The heap whose top has the lowest rank, and among equals the lowest number. */
  best(): RunHeap | undefined {
    if (this.shards.size === 0) return undefined;
    let best: RunHeap | undefined;
    for (const { heap } of this.shards.values()) {
      if (!best || heap.key < best.key || (heap.key === best.key && heap.first < best.first)) best = heap;
    }
    return best;
  }

  add(seq: number, rank: number): void {
    const index = Math.floor(seq / SHARD_SPAN);
    const shard = this.shards.get(index) ?? { heap: new RunHeap(), added: 0, deleted: 0 };
    if (shard.added++ === 0) this.shards.set(index, shard);
    shard.heap.push(rank, seq, 1);
  }

  delete(seq: number): void {
    const index = Math.floor(seq / SHARD_SPAN);
    const shard = this.shards.size === 0 ? undefined : this.shards.get(index);
    if (!shard) return;
    const { heap } = shard;
    if (heap.first === seq) {
      while (heap.size > 0 && !this.set.has(heap.first)) heap.shift();
      if (heap.size === 0) this.shards.delete(index);
    } else if (++shard.deleted > shard.added / 2 + 256) {
      this.rebuild(index);
    }
  }

  private rebuild(index: number): void {
    this.shards.delete(index);
    const end = (index + 1) * SHARD_SPAN;
    for (let seq = this.set.next(index * SHARD_SPAN); seq < end; seq = this.set.next(seq + 1)) {
      const rank = this.rankOf(seq);
      if (rank !== undefined) this.add(seq, rank);
    }
  }
}
