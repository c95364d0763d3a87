import type { Change, Cursor, Row, Table } from './table.ts';

/** A snapshot joined to the change stream: each change shows either in a row of `next` or in `onChange`. */
export class Follower {
  #cursor: Cursor | undefined;
  readonly #stopListening: () => void;

  constructor(table: Table, onChange: (change: Change) => void) {
    this.#cursor = table.cursor();
    this.#stopListening = table.listen((change) => {
      if (!this.#cursor || this.#cursor.hasPassed((change.before ?? change.after)!)) onChange(change);
    });
  }

  /** Whether the snapshot is over. */
  get done(): boolean {
    return !this.#cursor;
  }

  /** Must not be called while the table is announcing a change. */
  next(): Row | undefined {
    const row = this.#cursor?.next();
    if (!row) this.#cursor = undefined;
    return row;
  }

  stop(): void {
    this.#cursor = undefined;
    this.#stopListening();
  }
}
