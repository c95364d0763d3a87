/** Small enough that closing the gap after a deletion is quick. */
const PAGE_SPAN = 1024;

/** Entries in order of `seq`, as `[seq, value, seq, value, …]`. */
interface Page {
  entries: Float64Array;
  length: number;
  /** `save` gave out these very bytes, so they are copied before the next change. */
  shared: boolean;
}

/** Pages of 64-bit floats, each `seq, value, seq, value, …`. */
export type SavedSeqMap = Uint8Array[];

/** A number for each of some messages, at 16 bytes an entry and outside the garbage-collected heap. */
export class SeqMap {
  size = 0;
  private readonly pages = new Map<number, Page>();

  get(seq: number): number | undefined {
    const page = this.size === 0 ? undefined : this.pages.get(pageNumber(seq));
    if (!page) return undefined;
    const at = search(page, seq);
    return at < page.length && page.entries[at] === seq ? page.entries[at + 1] : undefined;
  }

  set(seq: number, value: number): void {
    let page = this.pages.get(pageNumber(seq));
    if (!page) {
      page = { entries: new Float64Array(8), length: 0, shared: false };
      this.pages.set(pageNumber(seq), page);
    }
    if (page.shared) resize(page, page.entries.length);
    const at = search(page, seq);
    if (at === page.length || page.entries[at] !== seq) {
      if (page.length === page.entries.length) resize(page, page.length * 2);
      if (at < page.length) page.entries.copyWithin(at + 2, at, page.length);
      page.entries[at] = seq;
      page.length += 2;
      this.size++;
    }
    page.entries[at + 1] = value;
  }

  /** The first message from `from` on that has an entry in the same page, or infinity. */
  nextInPage(from: number): number {
    const page = this.pages.get(pageNumber(from));
    const at = page ? search(page, from) : 0;
    return page && at < page.length ? page.entries[at]! : Number.POSITIVE_INFINITY;
  }

  /** Returns whether it had an entry. */
  delete(seq: number): boolean {
    const page = this.size === 0 ? undefined : this.pages.get(pageNumber(seq));
    if (!page) return false;
    const at = search(page, seq);
    if (at === page.length || page.entries[at] !== seq) return false;
    if (page.shared) resize(page, page.entries.length);
    page.entries.copyWithin(at, at + 2, page.length);
    page.length -= 2;
    this.size--;
    if (page.length === 0) this.pages.delete(pageNumber(seq));
    else if (page.length * 8 < page.entries.length) resize(page, page.length * 2);
    return true;
  }

  /** In no set order. */
  forEach(visit: (seq: number, value: number) => void): void {
    for (const { entries, length } of this.pages.values())
      for (let at = 0; at < length; at += 2) visit(entries[at]!, entries[at + 1]!);
  }

  save(): SavedSeqMap {
    return Array.from(this.pages.values(), (page) => {
      page.shared = true;
      return new Uint8Array(page.entries.buffer, 0, page.length * 8);
    });
  }

  static load(saved: SavedSeqMap): SeqMap {
    const map = new SeqMap();
    for (const bytes of saved) {
      const entries = new Float64Array(new Uint8Array(bytes).buffer);
      map.pages.set(pageNumber(entries[0]!), { entries, length: entries.length, shared: false });
      map.size += entries.length / 2;
    }
    return map;
  }
}

function pageNumber(seq: number): number {
  return Math.floor(seq / PAGE_SPAN);
}

/** The index of the first entry for `seq` or a later message. */
function search({ entries, length }: Page, seq: number): number {
  // Numbers are distinct, so one lies no further from either end than it differs from the number there.
  let to = length === 0 ? 0 : Math.min(length / 2, Math.max(0, seq - entries[0]!));
  let from = length === 0 ? 0 : Math.min(to, Math.max(0, length / 2 - 1 - (entries[length - 2]! - seq)));
  while (from < to) {
    const middle = (from + to) >>> 1;
    if (entries[middle * 2]! < seq) from = middle + 1;
    else to = middle;
  }
  return from * 2;
}

function resize(page: Page, capacity: number): void {
  const entries = new Float64Array(capacity);
  entries.set(page.entries.subarray(0, page.length));
  page.entries = entries;
  page.shared = false;
}
