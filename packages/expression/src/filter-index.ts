import { getPath, type Path } from './path.ts';
import type { Subject } from './subject.ts';
import type { Node } from './syntax/ast.ts';
import { toNumber, type Value } from './value.ts';

/** A filter can match only if this field equals one of these values. */
export interface Equality {
  readonly path: Path;
  readonly values: readonly Value[];
}

/** The tests such as `/a = 1` and `/a IN (1, 2)` that a filter requires, alone or joined by AND. */
export function equalitiesOf(node: Node): Equality[] {
  if (node.kind === 'AND') return node.operands.flatMap(equalitiesOf);
  if (node.kind !== '=' && node.kind !== 'IN') return [];
  const isReversed = node.kind === '=' && node.operands[0]!.kind === 'literal';
  const [field, ...others] = isReversed ? node.operands.toReversed() : node.operands;
  const values = others.flatMap((other) => (other.kind === 'literal' ? [other.value] : []));
  return field?.kind === 'path' && values.length === others.length ? [{ path: field.path, values }] : [];
}

interface Column<T> {
  readonly path: Path;
  readonly byKey: Map<unknown, T[]>;
}

/** Finds, among many filters, the few that a message may match. It still has to be tried on each of those. */
export class FilterIndex<T extends { readonly filter: { readonly equalities: readonly Equality[] } }> {
  readonly #columns: Column<T>[];
  /** Those that require no equality, and so may match any message. */
  readonly #others: T[] = [];

  constructor(items: readonly T[]) {
    // Of a filter's equalities, the one that it shares with the fewest others sets it apart best.
    const sharers = new Map<string, number>();
    for (const { filter } of items) {
      for (const name of filter.equalities.map(nameOf)) sharers.set(name, (sharers.get(name) ?? 0) + 1);
    }
    const columns = new Map<string, Column<T>>();
    for (const item of items) {
      const [rarest] = item.filter.equalities.toSorted((a, b) => sharers.get(nameOf(a))! - sharers.get(nameOf(b))!);
      if (!rarest) {
        this.#others.push(item);
        continue;
      }
      const pathName = JSON.stringify(rarest.path);
      const column = columns.get(pathName) ?? { path: rarest.path, byKey: new Map() };
      columns.set(pathName, column);
      for (const key of new Set(rarest.values.map(lookupKey))) {
        if (!column.byKey.get(key)?.push(item)) column.byKey.set(key, [item]);
      }
    }
    this.#columns = [...columns.values()];
  }

  /** Each at most once. The result is only to be read. */
  candidates(subject: Subject): readonly T[] {
    let found: readonly T[] = this.#others;
    for (const { path, byKey } of this.#columns) {
      const value = getPath(subject.document, path);
      const equal = Array.isArray(value)
        ? [...new Set(scalarsOf(value).flatMap((element) => byKey.get(lookupKey(element)) ?? []))]
        : byKey.get(lookupKey(value));
      if (equal) found = found.length === 0 ? equal : found.concat(equal);
    }
    return found;
  }
}

/** Values that `=` takes for equal have one key. So do a few that it does not, such as '1' and '1.0'. */
function lookupKey(value: Value): unknown {
  const number = toNumber(value);
  return number === null ? value : Number(number);
}

function scalarsOf(value: Value): Value[] {
  return Array.isArray(value) ? value.flatMap(scalarsOf) : [value];
}

function nameOf({ path, values }: Equality): string {
  return JSON.stringify([path, values.map(String)]);
}
