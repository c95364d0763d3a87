import type { MessageType } from '@millrace/base';
import { compileScoped, type Evaluator, isTrue, keyOf, Subject } from '@millrace/expression';
import { RowStore } from '../row-store.ts';
import type { Change, Cursor, Table } from '../table.ts';
import { Group } from './group.ts';
import { Join } from './join.ts';
import { planJoins } from './plan-joins.ts';
import { Projection } from './projection.ts';
import { scopeOf, type Tuple, tupleKey } from './tuple.ts';
import type { ViewDefinition } from './view-definition.ts';

/** The key of the one row of a view that aggregates with no grouping. */
const TOTAL_KEY = 'total';

/** A table computed from others and kept up by their changes. */
export class View implements Table {
  readonly name: string;
  readonly type: MessageType;
  readonly keyPaths: readonly string[];
  readonly #projection: Projection;
  readonly #filter: Evaluator | undefined;
  readonly #join: Join | undefined;
  readonly #store = new RowStore();
  /** Those that have members. One that has lost them all stays only as a key in `dirtyKeys`. */
  readonly #groups = new Map<string, Group>();
  readonly #dirtyKeys = new Set<string>();
  /** Rows on show whose group was refused on its return. At most `groupsMax`. */
  readonly #refusedKeys = new Set<string>();
  readonly #total: Group | undefined;
  readonly #groupsMax: number;
  #overflowed = false;
  #version = 0;

  /** Throws if the definition is wrong. */
  constructor(definition: ViewDefinition, options: { groupsMax?: number } = {}) {
    const steps = planJoins(definition);
    this.name = definition.name;
    this.type = definition.messageType;
    this.#projection = new Projection(definition);
    this.keyPaths = this.#projection.keyPaths;
    this.#filter = definition.filter === null ? undefined : compileScoped(definition.filter, definition.sources);
    this.#join = steps.length > 0 ? new Join(steps, (tuple, sign) => this.#update(tuple, sign)) : undefined;
    this.#groupsMax = options.groupsMax ?? Infinity;
    if (definition.grouping.length === 0 && this.#projection.aggregates.length > 0) {
      this.#total = new Group(TOTAL_KEY, this.#projection);
      this.#groups.set(TOTAL_KEY, this.#total);
      this.#dirtyKeys.add(TOTAL_KEY);
    }
  }

  /** The number of rows as of the last flush. */
  get size(): number {
    return this.#store.size;
  }

  /** Whether it has refused a group for `groupsMax`. It then never takes another, which might lack earlier rows. */
  get overflowed(): boolean {
    return this.#overflowed;
  }

  /**
   * Takes in a change of a source. Calls no listener. A change to a join may touch many rows, so it is done in the steps
   * that this returns, which must all be taken before those of a later change, and before a flush.
   */
  apply(sourceIndex: number, change: Change): Generator<void> | undefined {
    if (this.#join) return this.#join.apply(sourceIndex, change);
    if (change.before) this.#update([change.before], -1);
    if (change.after) this.#update([change.after], 1);
    return undefined;
  }

  /** Announces each row that has changed or gone since the last flush, a step for each. */
  *flush(timeMs: number): Generator<void> {
    const dirty: [key: string, version: number][] = [];
    for (const key of this.#dirtyKeys) {
      if (dirty.push([key, this.#groups.get(key)?.sourceVersion ?? -1]) % 16 === 0) yield;
    }
    // Versions follow those of the source, whatever order it was loaded in.
    for (const [key] of dirty.sort((a, b) => a[1] - b[1])) {
      yield;
      if (!this.#dirtyKeys.delete(key)) continue;
      const bytes = this.#groups.get(key)?.render();
      const before = this.#store.get(key);
      if (!bytes) this.#store.delete(key, 'deleted');
      else if (!before || Buffer.compare(before.subject.bytes, bytes) !== 0) {
        const subject = new Subject(this.type, bytes, this.name, timeMs);
        this.#store.put({ key, subject, seq: 0, version: ++this.#version });
      }
    }
  }

  cursor(): Cursor {
    return this.#store.cursor();
  }

  listen(listener: (change: Change) => void): () => void {
    return this.#store.listen(listener);
  }

  #update(tuple: Tuple, sign: 1 | -1): void {
    const scope = scopeOf(tuple);
    if (this.#filter && !isTrue(this.#filter(scope))) return;
    const values = this.#projection.grouping.map((evaluate) => evaluate(scope));
    const key = this.#total?.key ?? (values.length > 0 ? keyOf(values) : tupleKey(tuple));
    const group = this.#groups.get(key) ?? (sign > 0 ? this.#open(key) : undefined);
    if (!group) return;
    group.update(tuple, scope, values, sign);
    this.#dirtyKeys.add(key);
    if (group.size > 0 || group === this.#total) return;
    this.#groups.delete(key);
    if (!this.#store.get(key)) this.#dirtyKeys.delete(key);
  }

  #open(key: string): Group | undefined {
    // A group whose only row is being replaced is not a new one.
    const known = this.#store.get(key) !== undefined && !this.#refusedKeys.has(key);
    if (this.#groups.size >= this.#groupsMax || (this.#overflowed && !known)) {
      this.#overflowed = true;
      if (known) this.#refusedKeys.add(key);
      return undefined;
    }
    const group = new Group(key, this.#projection);
    this.#groups.set(key, group);
    return group;
  }
}
