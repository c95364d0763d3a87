import { type AggregateName, compareValues, keyOf, toNumber, type Value } from '@millrace/expression';
import { Bag } from './bag.ts';
import { ExactSum } from './exact-sum.ts';
import { spellingOf } from './spelling-of.ts';
import { latestFirst, type Tuple, tupleKey, versionsOf } from './tuple.ts';

/** The running state of one aggregate in one group. It is never given NULL. */
export interface Accumulator {
  update(value: Value, sign: 1 | -1, tuple: Tuple): void;
  result(): Value;
}

export function createAccumulator(name: AggregateName): Accumulator {
  switch (name) {
    case 'COUNT':
      return new Count();
    case 'COUNT_DISTINCT':
      return new CountDistinct();
    case 'SUM':
      return new Sum();
    case 'AVG':
      return new Average();
    case 'MIN':
      return new Least(compareValues);
    case 'MAX':
      return new Least((a, b) => compareValues(b, a));
    case 'ANY':
      return new Latest();
  }
}

class Count implements Accumulator {
  #count = 0;

  update(_value: Value, sign: 1 | -1): void {
    this.#count += sign;
  }

  result(): Value {
    return this.#count;
  }
}

class CountDistinct implements Accumulator {
  readonly #counts = new Map<string, number>();

  update(value: Value, sign: 1 | -1): void {
    const key = keyOf([value]);
    const count = (this.#counts.get(key) ?? 0) + sign;
    if (count > 0) this.#counts.set(key, count);
    else this.#counts.delete(key);
  }

  result(): Value {
    return this.#counts.size;
  }
}

class Sum implements Accumulator {
  protected readonly sum = new ExactSum();
  protected terms = 0;

  update(value: Value, sign: 1 | -1): void {
    const term = toNumber(value);
    if (term === null) return;
    this.sum.update(term, sign);
    this.terms += sign;
  }

  result(): Value {
    return this.sum.value;
  }
}

class Average extends Sum {
  override result(): Value {
    return this.terms === 0 ? null : Number(this.sum.value) / this.terms;
  }
}

class Least implements Accumulator {
  readonly #values: Bag<Value>;

  constructor(compare: (a: Value, b: Value) => number) {
    this.#values = new Bag(compare);
  }

  update(value: Value, sign: 1 | -1): void {
    this.#values.update(spellingOf(value), sign, () => value);
  }

  result(): Value {
    return this.#values.first ?? null;
  }
}

class Latest implements Accumulator {
  readonly #values = new Bag<{ value: Value; versions: number[] }>(latestFirst);

  update(value: Value, sign: 1 | -1, tuple: Tuple): void {
    this.#values.update(tupleKey(tuple), sign, () => ({ value, versions: versionsOf(tuple) }));
  }

  result(): Value {
    return this.#values.first?.value ?? null;
  }
}
