import type { Fields, Value } from './value.ts';

const LAYOUT = Symbol('layout');

/** Reads an own field, so never anything inherited or built in. */
export function getField(fields: Fields, name: string): Value | undefined {
  return Object.hasOwn(fields, name) ? fields[name] : undefined;
}

/** Writes an own field. Plain assignment to `__proto__` would replace the prototype. */
export function putField(fields: Fields, name: string, value: Value): void {
  if (name !== '__proto__') fields[name] = value;
  else Object.defineProperty(fields, name, { value, enumerable: true, writable: true, configurable: true });
}

/**
 * The names in the order of the wire, repeats included. An object cannot keep this itself: it sorts integer keys,
 * and it gathers the members of a repeating group by name.
 */
export function layoutOf(fields: Fields): readonly string[] {
  return (fields as { [LAYOUT]?: string[] })[LAYOUT] ?? Object.keys(fields);
}

export function hasLayout(fields: Fields): boolean {
  return LAYOUT in fields;
}

export function withLayout(fields: Fields, layout: readonly string[]): Fields {
  return Object.defineProperty(fields, LAYOUT, { value: layout });
}

/** Builds fields from entries in wire order. A repeated name becomes an array. */
export function fromEntries(entries: readonly (readonly [string, string | Fields])[]): Fields {
  const fields: Fields = {};
  for (const [name, value] of entries) {
    const earlier = getField(fields, name);
    if (Array.isArray(earlier)) earlier.push(value);
    else putField(fields, name, earlier === undefined ? value : [earlier, value]);
  }
  return withLayout(
    fields,
    entries.map(([name]) => name),
  );
}

/** The inverse of `fromEntries`. Elements that the layout has no place for follow the last one that it has. */
export function toEntries(fields: Fields): [string, Value][] {
  const layout = layoutOf(fields);
  const lastPlace = new Map(layout.map((name, place) => [name, place]));
  const taken = new Map<string, number>();
  return layout.flatMap((name, place) => {
    const from = taken.get(name) ?? 0;
    taken.set(name, from + 1);
    return elementsOf(getField(fields, name))
      .slice(from, lastPlace.get(name) === place ? undefined : from + 1)
      .map((element): [string, Value] => [name, element]);
  });
}

export function elementsOf(value: Value | undefined): Value[] {
  if (value === undefined) return [];
  return Array.isArray(value) ? value : [value];
}
