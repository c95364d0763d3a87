import { NONE, SeqSet } from './packed/seq-set.ts';

/** A content filter as the engine sees it. Selectors with the same `key` must agree on every message. */
export interface Selector {
  readonly key: string;
  matches(seq: number, nowMs: number): boolean;
}

/** A lane that has found this many messages looks no further until they are taken. */
const LOOKAHEAD = 16_384;

/** The subscribers of one queue that share a filter, and what it has been found to match. Each message is tried once. */
export class Lane {
  readonly selector: Selector;
  seats = 0;
  /** Every member of the queue below this number has been tried. */
  cursor = 0;
  /** The members that match, whether or not they can go out now. */
  readonly matches = new SeqSet();
  private readonly ready = new SeqSet();
  /** The next message to go out, or `NONE`. */
  head = NONE;

  constructor(selector: Selector) {
    this.selector = selector;
  }

  get hungry(): boolean {
    return this.ready.size < LOOKAHEAD;
  }

  offer(seq: number): void {
    if (!this.matches.has(seq)) return;
    this.ready.add(seq);
    if (seq < this.head) this.head = seq;
  }

  withdraw(seq: number): void {
    if (seq >= this.head && this.ready.delete(seq) && seq === this.head) this.head = this.ready.first();
  }
}
