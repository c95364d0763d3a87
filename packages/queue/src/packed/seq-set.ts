import { CHUNK_SPAN, SeqChunk } from './seq-chunk.ts';

/** What a search gives when it finds no message. It sorts after every message. */
export const NONE = Number.POSITIVE_INFINITY;

const NO_LONE = -1;

export type SavedSeqSet = [base: number, size: number, members: Uint8Array][];

/** An ordered set of sequence numbers: a bit each where they are dense, and two bytes where they are sparse. */
export class SeqSet {
  size = 0;
  /** A lone member that came to an empty set stays out of the chunks, so a queue that keeps up never reads them. */
  private lone = NO_LONE;
  /** In order. None is empty, unless it is the only one: a queue that keeps running dry reuses that. */
  private chunks: SeqChunk[] = [];
  private lastIndex = 0;

  has(seq: number): boolean {
    if (this.size === 0) return false;
    if (this.lone !== NO_LONE) return seq === this.lone;
    const chunk = this.chunks[this.locate(seq)];
    return chunk !== undefined && chunk.base <= seq && chunk.has(seq - chunk.base);
  }

  add(seq: number): boolean {
    if (this.size === 0) {
      this.lone = seq;
    } else {
      this.moveLoneToChunk();
      if (!this.addToChunk(seq)) return false;
    }
    this.size++;
    return true;
  }

  delete(seq: number): boolean {
    if (this.size === 0) return false;
    if (this.lone !== NO_LONE) {
      if (seq !== this.lone) return false;
      this.lone = NO_LONE;
      this.size = 0;
      return true;
    }
    const index = this.locate(seq);
    const chunk = this.chunks[index];
    if (chunk === undefined || chunk.base > seq || !chunk.delete(seq - chunk.base)) return false;
    this.size--;
    if (chunk.size === 0 && this.size > 0) this.chunks.splice(index, 1);
    return true;
  }

  first(): number {
    if (this.lone !== NO_LONE) return this.lone;
    return this.size === 0 ? NONE : this.chunks[0]!.base + this.chunks[0]!.next(0);
  }

  /** The least member that is `from` or more, or `NONE`. */
  next(from: number): number {
    if (this.size === 0) return NONE;
    if (this.lone !== NO_LONE) return this.lone >= from ? this.lone : NONE;
    for (let index = this.locate(from); index < this.chunks.length; index++) {
      const chunk = this.chunks[index]!;
      const low = chunk.next(Math.max(0, from - chunk.base));
      if (low >= 0) return chunk.base + low;
    }
    return NONE;
  }

  /** In order. The set may change meanwhile. */
  *[Symbol.iterator](): Generator<number> {
    for (let seq = this.first(); seq !== NONE; seq = this.next(seq + 1)) yield seq;
  }

  save(): SavedSeqSet {
    this.moveLoneToChunk();
    return this.size === 0 ? [] : this.chunks.map((chunk) => [chunk.base, chunk.size, chunk.save()]);
  }

  static load(saved: SavedSeqSet): SeqSet {
    const set = new SeqSet();
    for (const [base, size, members] of saved) {
      set.chunks.push(SeqChunk.load(base, size, members));
      set.size += size;
    }
    return set;
  }

  clone(): SeqSet {
    return SeqSet.load(this.save());
  }

  private moveLoneToChunk(): void {
    if (this.lone === NO_LONE) return;
    this.addToChunk(this.lone);
    this.lone = NO_LONE;
  }

  private addToChunk(seq: number): boolean {
    const index = this.locate(seq);
    let chunk = this.chunks[index];
    if (chunk === undefined || chunk.base > seq) {
      chunk = new SeqChunk(seq - (seq % CHUNK_SPAN));
      if (this.chunks[0]?.size) this.chunks.splice(index, 0, chunk);
      else this.chunks = [chunk];
    }
    return chunk.add(seq - chunk.base);
  }

  /** The index of the first chunk that ends after `seq`. */
  private locate(seq: number): number {
    const last = this.chunks[this.lastIndex];
    if (last !== undefined && last.base <= seq && seq < last.base + CHUNK_SPAN) return this.lastIndex;
    let from = 0;
    let to = this.chunks.length;
    while (from < to) {
      const middle = (from + to) >>> 1;
      if (this.chunks[middle]!.base + CHUNK_SPAN <= seq) from = middle + 1;
      else to = middle;
    }
    if (from < this.chunks.length) this.lastIndex = from;
    return from;
  }
}
