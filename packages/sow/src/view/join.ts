import { type Evaluator, isNull, toText } from '@millrace/expression';
import { copySubject } from '../copy-subject.ts';
import type { Change, Row } from '../table.ts';
import type { JoinStep } from './plan-joins.ts';
import { scopeOf, type Tuple } from './tuple.ts';

/** A tuple joined as far as some step. */
interface Branch {
  readonly tuple: Tuple;
  /** Where it waits for rows of the next step, unless its side of a condition is NULL. */
  bucket?: Bucket;
  /** By the key of the next step's row; under undefined while none matches. Absent once all steps are done. */
  children?: Map<string | undefined, Branch>;
}

/** Both sides of one step that share a join value. */
interface Bucket {
  readonly value: string;
  readonly branches: Set<Branch>;
  readonly rows: Map<string, Row>;
}

interface IndexedStep extends JoinStep {
  readonly buckets: Map<string, Bucket>;
  readonly bucketByKey: Map<string, Bucket>;
}

/** A left outer join, indexed both ways, so that a change costs only as much as the tuples that it touches. */
export class Join {
  readonly #steps: readonly IndexedStep[];
  readonly #blank: Tuple;
  readonly #roots = new Map<string, Branch>();
  readonly #onTuple: (tuple: Tuple, sign: 1 | -1) => void;
  readonly #added = new Set<Tuple>();
  readonly #removed: Tuple[] = [];

  constructor(steps: readonly JoinStep[], onTuple: (tuple: Tuple, sign: 1 | -1) => void) {
    this.#steps = steps.map((step) => ({ ...step, buckets: new Map(), bucketByKey: new Map() }));
    this.#blank = Array.from({ length: steps.length + 1 }, () => undefined);
    this.#onTuple = onTuple;
  }

  /**
   * Reports the tuples that went and then those that came, leaving out any that lasted only for this change. It yields
   * for each tuple, and must be run to its end before the next change.
   */
  *apply(source: number, { before, after }: Change): Generator<void> {
    const row = after && {
      key: after.key,
      seq: after.seq,
      version: after.version,
      subject: copySubject(after.subject),
    };
    const key = (before ?? after)!.key;
    if (source === 0) yield* this.#replaceLeft(key, row);
    else {
      const depth = this.#steps.findIndex((step) => step.source === source);
      yield* this.#removeRight(depth, key);
      if (row) yield* this.#addRight(depth, row);
    }
    const removed = this.#removed.splice(0);
    for (const tuple of removed) yield this.#onTuple(tuple, -1);
    for (const tuple of this.#added) yield this.#onTuple(tuple, 1);
    for (const tuples of [removed, this.#added]) {
      for (const tuple of tuples) {
        for (const member of tuple) member?.subject.release();
        yield;
      }
    }
    row?.subject.release();
    this.#added.clear();
  }

  *#replaceLeft(key: string, row: Row | undefined): Generator<void> {
    const root = this.#roots.get(key);
    if (root) yield* this.#prune(root, 0);
    if (row) this.#roots.set(key, yield* this.#grow(this.#blank.with(0, row), 0));
    else this.#roots.delete(key);
  }

  *#addRight(depth: number, row: Row): Generator<void> {
    const step = this.#steps[depth]!;
    const bucket = bucketFor(step, step.right, this.#blank.with(step.source, row));
    if (!bucket) return;
    bucket.rows.set(row.key, row);
    step.bucketByKey.set(row.key, bucket);
    for (const branch of bucket.branches) {
      if (bucket.rows.size === 1) yield* this.#detach(branch, depth, undefined);
      yield* this.#attach(branch, depth, row);
    }
  }

  *#removeRight(depth: number, key: string): Generator<void> {
    const step = this.#steps[depth]!;
    const bucket = step.bucketByKey.get(key);
    if (!bucket) return;
    step.bucketByKey.delete(key);
    bucket.rows.delete(key);
    for (const branch of bucket.branches) {
      yield* this.#detach(branch, depth, key);
      if (bucket.rows.size === 0) yield* this.#attach(branch, depth, undefined);
    }
    dropIfEmpty(step, bucket);
  }

  *#attach(branch: Branch, depth: number, row: Row | undefined): Generator<void> {
    branch.children!.set(row?.key, yield* this.#grow(branch.tuple.with(this.#steps[depth]!.source, row), depth + 1));
  }

  *#detach(branch: Branch, depth: number, key: string | undefined): Generator<void> {
    yield* this.#prune(branch.children!.get(key)!, depth + 1);
    branch.children!.delete(key);
  }

  *#grow(tuple: Tuple, depth: number): Generator<void, Branch> {
    const step = this.#steps[depth];
    if (!step) {
      this.#added.add(tuple);
      yield;
      return { tuple };
    }
    const bucket = bucketFor(step, step.left, tuple);
    const branch: Branch = { tuple, bucket, children: new Map() };
    bucket?.branches.add(branch);
    for (const row of bucket?.rows.size ? bucket.rows.values() : [undefined]) yield* this.#attach(branch, depth, row);
    return branch;
  }

  *#prune(branch: Branch, depth: number): Generator<void> {
    if (!branch.children) {
      if (!this.#added.delete(branch.tuple)) this.#removed.push(branch.tuple);
      return yield;
    }
    for (const child of branch.children.values()) yield* this.#prune(child, depth + 1);
    if (!branch.bucket) return;
    branch.bucket.branches.delete(branch);
    dropIfEmpty(this.#steps[depth]!, branch.bucket);
  }
}

function bucketFor(step: IndexedStep, side: readonly Evaluator[], tuple: Tuple): Bucket | undefined {
  const scope = scopeOf(tuple);
  const texts = side.map((evaluate) => evaluate(scope)).map((value) => (isNull(value) ? null : toText(value)));
  if (texts.includes(null)) return undefined;
  const value = JSON.stringify(texts);
  let bucket = step.buckets.get(value);
  if (!bucket) {
    bucket = { value, branches: new Set(), rows: new Map() };
    step.buckets.set(value, bucket);
  }
  return bucket;
}

function dropIfEmpty(step: IndexedStep, bucket: Bucket): void {
  if (bucket.rows.size === 0 && bucket.branches.size === 0) step.buckets.delete(bucket.value);
}
