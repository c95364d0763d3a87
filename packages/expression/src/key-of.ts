import { isNull, type Value } from './value.ts';

/** The identity of a SOW key or a group. It is textual, so 7 and "7" agree. Several values are joined by `|`. */
export function keyOf(values: readonly Value[]): string {
  if (values.length === 1) return keyText(values[0]!);
  return values.map((value) => keyText(value).replace(/[\\|]/g, '\\$&')).join('|');
}

function keyText(value: Value): string {
  if (typeof value === 'string') return value;
  return isNull(value) ? '' : spell(value);
}

function spell(value: Value): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value === 'number' && Number.isInteger(value) && !Number.isSafeInteger(value)) return `${BigInt(value)}`;
  if (typeof value !== 'object' || value === null) return String(value);
  if (Array.isArray(value)) return `[${value.map(spell).join(',')}]`;
  const names = Object.keys(value).sort();
  return `{${names.map((name) => `${JSON.stringify(name)}:${spell(value[name]!)}`).join(',')}}`;
}
