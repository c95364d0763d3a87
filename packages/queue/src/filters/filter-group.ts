import type { ReadySet } from '../order/ready-set.ts';
import { SeqSet } from '../packed/seq-set.ts';

/** A content filter, which the engine knows only by its key. Two with the same key must agree on every message. */
export interface Selector {
  readonly key: string;
}

/** The subscribers of one queue that share a filter, and what it has been found to match. Each message is tried once. */
export class FilterGroup {
  readonly selector: Selector;
  subscribers = 0;
  /** Whether it is among the `stocked`. */
  isStocked = false;
  /** Whether it has ever been through the whole queue. Until then it cannot know the highest priority. */
  surveyed = false;
  /** The members that match, whether or not they can go out now. */
  matches = new SeqSet();
  ready: ReadySet;

  constructor(selector: Selector, ready: ReadySet) {
    this.selector = selector;
    this.ready = ready;
  }

  /** Forgets what it has found. */
  reset(ready: ReadySet): void {
    Object.assign(this, { isStocked: false, surveyed: false, matches: new SeqSet(), ready });
  }
}
