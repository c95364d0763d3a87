import { isNull, type Scope, type Value } from '@millrace/expression';
import { copySubject } from '../copy-subject.ts';
import { type Accumulator, createAccumulator } from './accumulator.ts';
import { Bag } from './bag.ts';
import type { Projection, Sample } from './projection.ts';
import { spellingOf } from './spelling-of.ts';
import { latestFirst, type Tuple, tupleKey, versionsOf } from './tuple.ts';

/** The running state behind one row of a view. */
export class Group {
  readonly key: string;
  size = 0;
  /** The highest version of a left row that has come into it. */
  sourceVersion = 0;
  readonly #projection: Projection;
  readonly #accumulators: readonly Accumulator[];
  /** One for each tuple if a field takes the latest value; otherwise one for each spelling of the grouped values. */
  readonly #samples = new Bag<Sample & { versions: number[] }>(latestFirst);

  constructor(key: string, projection: Projection) {
    this.key = key;
    this.#projection = projection;
    this.#accumulators = projection.aggregates.map(({ name }) => createAccumulator(name));
  }

  update(tuple: Tuple, scope: Scope, groupedValues: Value[], sign: 1 | -1): void {
    const projection = this.#projection;
    this.size += sign;
    this.sourceVersion = Math.max(this.sourceVersion, tuple[0]!.version);
    for (let index = 0; index < this.#accumulators.length; index++) {
      const value = projection.aggregates[index]!.argument(scope);
      if (!isNull(value)) this.#accumulators[index]!.update(value, sign, tuple);
    }
    this.#samples.update(projection.needsLatest ? tupleKey(tuple) : spellingOf(groupedValues), sign, () => ({
      values: projection.plainValues(scope),
      versions: projection.needsLatest ? versionsOf(tuple) : [],
      scope: projection.needsScope
        ? { ...scope, subjects: scope.subjects.map((subject) => subject && copySubject(subject)) }
        : undefined,
    }));
  }

  render(): Uint8Array {
    const results = this.#accumulators.map((accumulator) => accumulator.result());
    return this.#projection.render(this.#samples.first, results);
  }
}
