/** 128 bits that are spread evenly, as four signed integers. */
export type Digest = [number, number, number, number];

/** Pages of entries, oldest first. Each is its digest and two 64-bit floats, `seq` and `timeMs`, all little-endian. */
export type SavedDigests = Uint8Array[];

const ENTRY_BYTES = 32;
const [SEQ, TIME] = [16, 24];
const PAGE_ENTRIES = 1024;
/** Each has a table of its own, so that growing one is never a long step. */
const SHARDS = 256;
const BUCKETS_MIN = 4;

interface Page {
  readonly entries: DataView;
  /** For each entry: how far back the one before it in its bucket lies, or 0. */
  readonly links: Uint32Array;
}

interface Shard {
  size: number;
  /** The place of each bucket's newest entry. */
  buckets: number[];
}

/**
 * Digests in order of arrival, each with a message number and a time, at about 40 bytes each. An entry's place counts
 * from 1 and never changes, so the oldest leaves with no change to the buckets: a chain ends where it passes `first`.
 */
export class DigestLog {
  private first = 1;
  private end = 1;
  private readonly pages = new Map<number, Page>();
  private readonly shards: Shard[] = [];

  constructor(saved: SavedDigests = []) {
    for (const bytes of saved) {
      const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
      for (let at = 0; at < bytes.length; at += ENTRY_BYTES) {
        const digest = [0, 4, 8, 12].map((offset) => view.getInt32(at + offset, true)) as Digest;
        this.add(digest, view.getFloat64(at + SEQ, true), view.getFloat64(at + TIME, true));
      }
    }
  }

  get size(): number {
    return this.end - this.first;
  }

  /** It must not be empty. */
  get oldestMs(): number {
    return this.float(this.first, TIME);
  }

  /** The newest entry that has this digest. */
  find(digest: Digest): { seq: number; timeMs: number } | undefined {
    const { buckets } = this.shardOf(digest[0]);
    for (let place = buckets[digest[1] & (buckets.length - 1)]!; place >= this.first; place = this.before(place)) {
      if (digest.every((word, index) => word === this.word(place, index)))
        return { seq: this.float(place, SEQ), timeMs: this.float(place, TIME) };
    }
    return undefined;
  }

  add(digest: Digest, seq: number, timeMs: number): void {
    const place = this.end++;
    if (!this.pages.has(pageNumber(place))) {
      const entries = new DataView(new ArrayBuffer(PAGE_ENTRIES * ENTRY_BYTES));
      this.pages.set(pageNumber(place), { entries, links: new Uint32Array(PAGE_ENTRIES) });
    }
    const { entries } = this.pageOf(place);
    for (let index = 0; index < 4; index++) entries.setInt32(offsetOf(place) + 4 * index, digest[index]!, true);
    entries.setFloat64(offsetOf(place) + SEQ, seq, true);
    entries.setFloat64(offsetOf(place) + TIME, timeMs, true);
    const shard = this.shardOf(digest[0]);
    this.link(shard.buckets, place);
    if (++shard.size > 2 * shard.buckets.length) this.resize(shard, 2 * shard.buckets.length);
  }

  /** Removes the oldest. */
  shift(): void {
    const shard = this.shardOf(this.word(this.first, 0));
    if (++this.first % PAGE_ENTRIES === 0) this.pages.delete(pageNumber(this.first) - 1);
    const { length } = shard.buckets;
    if (--shard.size * 4 < length && length > BUCKETS_MIN) this.resize(shard, length / 2);
  }

  /** Entries never change, so these are views. */
  save(): SavedDigests {
    return Array.from(this.pages, ([number, { entries }]) => {
      const [from, to] = [this.first, this.end].map((place) => (place - number * PAGE_ENTRIES) * ENTRY_BYTES);
      return new Uint8Array(entries.buffer).subarray(Math.max(0, from!), to);
    });
  }

  private resize(shard: Shard, length: number): void {
    const places: number[] = [];
    for (const newest of shard.buckets) {
      for (let place = newest; place >= this.first; place = this.before(place)) places.push(place);
    }
    shard.buckets = new Array(length).fill(0);
    for (const place of new Float64Array(places).sort()) this.link(shard.buckets, place);
  }

  private link(buckets: number[], place: number): void {
    const bucket = this.word(place, 1) & (buckets.length - 1);
    this.pageOf(place).links[place % PAGE_ENTRIES] = buckets[bucket]! < this.first ? 0 : place - buckets[bucket]!;
    buckets[bucket] = place;
  }

  private before(place: number): number {
    return place - (this.pageOf(place).links[place % PAGE_ENTRIES] || place);
  }

  private shardOf(word: number): Shard {
    const index = word & (SHARDS - 1);
    this.shards[index] ??= { size: 0, buckets: new Array(BUCKETS_MIN).fill(0) };
    return this.shards[index];
  }

  private word(place: number, index: number): number {
    return this.pageOf(place).entries.getInt32(offsetOf(place) + 4 * index, true);
  }

  private float(place: number, field: number): number {
    return this.pageOf(place).entries.getFloat64(offsetOf(place) + field, true);
  }

  private pageOf(place: number): Page {
    return this.pages.get(pageNumber(place))!;
  }
}

function pageNumber(place: number): number {
  return Math.floor(place / PAGE_ENTRIES);
}

function offsetOf(place: number): number {
  return (place % PAGE_ENTRIES) * ENTRY_BYTES;
}
