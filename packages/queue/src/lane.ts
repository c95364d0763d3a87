import type { Line } from './line.ts';
import { SeqSet } from './packed/seq-set.ts';

/** A content filter as the engine sees it. Selectors with the same `key` must agree on every message. */
export interface Selector {
  readonly key: string;
  matches(seq: number, nowMs: number): boolean;
}

/** The subscribers of one queue that share a filter, and what it has been found to match. Each message is tried once. */
export class Lane {
  readonly selector: Selector;
  seats = 0;
  /** Every member of the queue below this number has been tried. */
  cursor = 0;
  /** Whether it has ever been through the whole queue. Until then it cannot know the highest priority. */
  surveyed = false;
  /** The members that match, whether or not they can go out now. */
  readonly matches = new SeqSet();
  readonly line: Line;

  constructor(selector: Selector, line: Line) {
    this.selector = selector;
    this.line = line;
  }
}
