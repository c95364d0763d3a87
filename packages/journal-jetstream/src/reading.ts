import { advance, type Cursor } from './cursor.ts';
import type { Entry } from './entry.ts';

/** An entry, and what the stream has decided with it. */
export interface Step {
  entry: Entry;
  cursor: Cursor;
}

/**
 * How far a member has read the stream. A NATS node that led the stream through a partition may keep entries of its own
 * where the others hold the confirmed ones, and serves them as if they were. So what is read is held back until a later
 * entry shows that its writer, who had the confirmations, reached the same state at the same sequence.
 */
export class Reading {
  #settled: Cursor;
  #held: Step[] = [];

  constructor(settled: Cursor) {
    this.#settled = settled;
  }

  get settled(): Cursor {
    return this.#settled;
  }

  /** Where the stream stands if all that is held is right. */
  get cursor(): Cursor {
    return this.#held.at(-1)?.cursor ?? this.#settled;
  }

  /** Takes the entry at `cursor.seq + 1`, and gives those that it settles. Undefined if it contradicts what is held. */
  take(entry: Entry): Step[] | undefined {
    const { sure, term } = entry;
    const count = sure ? sure.seq - this.#settled.seq : 0;
    const vouched = this.#held[count - 1]?.cursor;
    if (count > 0 && (vouched?.term !== term || vouched.counter !== sure?.counter)) return undefined;
    this.#held.push({ entry, cursor: advance(this.cursor, entry) });
    return this.#settle(Math.max(0, count));
  }

  /** For a member whose own confirmed entry is the last valid one. */
  settleAll(): Step[] {
    return this.#settle(this.#held.length);
  }

  /** Forgets what is held, so that it is read again. */
  rewind(): void {
    this.#held = [];
  }

  #settle(count: number): Step[] {
    const steps = this.#held.splice(0, count);
    this.#settled = steps.at(-1)?.cursor ?? this.#settled;
    return steps;
  }
}
