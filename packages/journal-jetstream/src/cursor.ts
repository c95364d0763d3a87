import type { Entry } from './entry.ts';

/** What the stream's entries up to `seq` have decided. Every member computes the same. */
export interface Cursor {
  readonly seq: number;
  readonly term: string;
  readonly counter: number;
  /** The incarnation that leads. Empty before the first term, and once it has left. */
  readonly leader: string;
  readonly position: number;
}

export const FIRST_CURSOR: Cursor = { seq: 0, term: '', counter: 0, leader: '', position: 0 };

/** A `lead` counts only if it names the last valid entry, so neither a second nor a lagging candidate can fence. */
export function isValid(cursor: Cursor, { term, counter, action }: Entry): boolean {
  if (action?.kind === 'lead')
    return action.replaces.term === cursor.term && action.replaces.counter === cursor.counter;
  return term === cursor.term && counter === cursor.counter + 1;
}

/** `entry` is the one at `cursor.seq + 1`. */
export function advance(cursor: Cursor, entry: Entry): Cursor {
  const seq = cursor.seq + 1;
  if (!isValid(cursor, entry)) return { ...cursor, seq };
  const { term, counter, position, action } = entry;
  if (action?.kind === 'lead') return { seq, term, counter, position, leader: action.incarnation };
  return { seq, term, counter, position, leader: action?.kind === 'left' ? '' : cursor.leader };
}
