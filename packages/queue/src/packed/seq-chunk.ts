export const CHUNK_SPAN = 65_536;

/** A sorted list is the smaller form up to here, and a bitmap beyond. */
const LIST_SIZE_MAX = 4096;
/** Far below the size at which a list becomes a bitmap, so that a chunk does not flip to and fro. */
const BITMAP_SIZE_MIN = 256;

/** A set of numbers below `CHUNK_SPAN`, at no more than a few bytes each. */
export class SeqChunk {
  readonly base: number;
  size = 0;
  private list = new Uint16Array(4);
  private bitmap: Int32Array | null = null;
  /** In a list, the index of the first entry. In a bitmap, a word before which all are zero. */
  private head = 0;

  constructor(base: number) {
    this.base = base;
  }

  has(low: number): boolean {
    if (this.bitmap) return (this.bitmap[low >>> 5]! & (1 << low)) !== 0;
    const at = this.search(low);
    return at < this.head + this.size && this.list[at] === low;
  }

  add(low: number): boolean {
    if (!this.bitmap && this.size === LIST_SIZE_MAX) this.toBitmap();
    if (this.bitmap) {
      const word = low >>> 5;
      if (this.bitmap[word]! & (1 << low)) return false;
      this.bitmap[word]! |= 1 << low;
      if (word < this.head) this.head = word;
    } else {
      if (this.head + this.size === this.list.length) this.resizeList();
      const end = this.head + this.size;
      const at = this.size === 0 || this.list[end - 1]! < low ? end : this.search(low);
      if (at < end) {
        if (this.list[at] === low) return false;
        this.list.copyWithin(at + 1, at, end);
      }
      this.list[at] = low;
    }
    this.size++;
    return true;
  }

  delete(low: number): boolean {
    if (this.bitmap) {
      if (!this.has(low)) return false;
      this.bitmap[low >>> 5]! &= ~(1 << low);
      if (--this.size < BITMAP_SIZE_MIN) this.toList();
      return true;
    }
    const at = this.search(low);
    if (at === this.head + this.size || this.list[at] !== low) return false;
    if (at > this.head) this.list.copyWithin(this.head + 1, this.head, at);
    this.head++;
    this.size--;
    return true;
  }

  /** The least member that is `from` or more, or -1. */
  next(from: number): number {
    const bitmap = this.bitmap;
    if (!bitmap) {
      const at = this.search(from);
      return at < this.head + this.size ? this.list[at]! : -1;
    }
    while (bitmap[this.head] === 0) this.head++;
    let word = Math.max(from >>> 5, this.head);
    let bits = word === from >>> 5 ? bitmap[word]! & (-1 << from) : bitmap[word]!;
    while (bits === 0) {
      if (++word === bitmap.length) return -1;
      bits = bitmap[word]!;
    }
    return word * 32 + 31 - Math.clz32(bits & -bits);
  }

  /** A copy of the members: a bitmap if it is `CHUNK_SPAN / 8` bytes long, else 16-bit numbers in order. */
  save(): Uint8Array {
    if (!this.bitmap && this.size === LIST_SIZE_MAX) this.toBitmap();
    return new Uint8Array((this.bitmap?.slice() ?? this.list.slice(this.head, this.head + this.size)).buffer);
  }

  static load(base: number, size: number, bytes: Uint8Array): SeqChunk {
    const chunk = new SeqChunk(base);
    const { buffer } = new Uint8Array(bytes);
    if (bytes.length === CHUNK_SPAN / 8) chunk.bitmap = new Int32Array(buffer);
    else chunk.list = new Uint16Array(buffer);
    chunk.size = size;
    return chunk;
  }

  /** The index of the first list entry that is `low` or more. */
  private search(low: number): number {
    let from = this.head;
    let to = from + this.size;
    if (from === to || this.list[from]! >= low) return from;
    while (from < to) {
      const middle = (from + to) >>> 1;
      if (this.list[middle]! < low) from = middle + 1;
      else to = middle;
    }
    return from;
  }

  private resizeList(): void {
    if (this.size * 2 < this.list.length) {
      this.list.copyWithin(0, this.head);
    } else {
      const list = new Uint16Array(this.size * 2 + 4);
      list.set(this.list.subarray(this.head));
      this.list = list;
    }
    this.head = 0;
  }

  private toBitmap(): void {
    const bitmap = new Int32Array(CHUNK_SPAN / 32);
    for (const low of this.list.subarray(this.head, this.head + this.size)) bitmap[low >>> 5]! |= 1 << low;
    this.bitmap = bitmap;
    this.list = new Uint16Array(0);
    this.head = 0;
  }

  private toList(): void {
    const list = new Uint16Array(this.size);
    for (let i = 0, low = -1; i < list.length; i++) list[i] = low = this.next(low + 1);
    this.list = list;
    this.bitmap = null;
    this.head = 0;
  }
}
