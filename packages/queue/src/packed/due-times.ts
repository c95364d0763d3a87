import { RankIndex } from './rank-index.ts';
import { type SavedSeqMap, SeqMap } from './seq-map.ts';

/** When each delayed message is due, and which is due first. */
export class DueTimes {
  private readonly times: SeqMap;
  private index: RankIndex | undefined;

  constructor(saved: SavedSeqMap = []) {
    this.times = SeqMap.load(saved);
    this.times.forEach((seq, dueMs) => void this.addToIndex(seq, dueMs));
  }

  get size(): number {
    return this.times.size;
  }

  /** Infinite if there is none. */
  get earliestMs(): number {
    return this.index?.best?.key ?? Number.POSITIVE_INFINITY;
  }

  /** The message that is due then. There must be one. */
  get earliest(): number {
    return this.index!.best!.first;
  }

  get(seq: number): number | undefined {
    return this.times.get(seq);
  }

  set(seq: number, dueMs: number): void {
    this.delete(seq);
    this.times.set(seq, dueMs);
    this.addToIndex(seq, dueMs);
  }

  delete(seq: number): void {
    if (this.times.delete(seq)) this.index!.delete(seq);
  }

  forEach(visit: (seq: number, dueMs: number) => void): void {
    this.times.forEach(visit);
  }

  save(): SavedSeqMap {
    return this.times.save();
  }

  private addToIndex(seq: number, dueMs: number): void {
    const { times } = this;
    this.index ??= new RankIndex({ next: (from) => times.nextInPage(from), rankOf: (each) => times.get(each) });
    this.index.add(seq, dueMs);
  }
}
