import type { Selector } from './filters/filter-group.ts';

/** What the engine must know of a message, which only its body can tell. The caller fills in the last two fields. */
export interface Question {
  /** The key of the queue that asks. */
  readonly queue: string;
  readonly seq: number;
  /** The filters to try on it. With none, the message is about to be dropped, and only its cost is wanted. */
  readonly selectors: readonly Selector[];
  /** Those that it matches. */
  matching: readonly Selector[];
  /** What reading it takes, where a small message costs 1. */
  cost: number;
}

const NO_SELECTORS: readonly Selector[] = [];

export function question(queue: string, seq: number, selectors = NO_SELECTORS): Question {
  return { queue, seq, selectors, matching: NO_SELECTORS, cost: 1 };
}
