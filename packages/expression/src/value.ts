/** A bigint is used only for an integer that a double cannot hold exactly. */
export type Value = null | boolean | number | bigint | string | Value[] | Fields;
export interface Fields {
  [name: string]: Value;
}
export type Numeric = number | bigint;

const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;
const INTEGER = /^[+-]?\d+$/;

export function isFields(value: Value | undefined): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function isNull(value: Value | undefined): boolean {
  return value === null || value === undefined || value === '' || (Array.isArray(value) && value.length === 0);
}

/** The value as a condition of three-valued logic, in which null is unknown. */
export function toTruth(value: Value): boolean | null {
  if (typeof value === 'boolean') return value;
  if (isNull(value)) return null;
  if (Array.isArray(value)) return anyElement(value, toTruth);
  return Boolean(toNumber(value)) || (typeof value === 'string' && value.toLowerCase() === 'true');
}

export function isTrue(value: Value): boolean {
  return toTruth(value) === true;
}

/** The three-valued OR of `test` over a value's elements. A scalar is its own only element. */
export function anyElement(value: Value, test: (element: Value) => boolean | null): boolean | null {
  if (isNull(value)) return null;
  if (!Array.isArray(value)) return test(value);
  let result: boolean | null = false;
  for (const element of value) {
    const outcome = anyElement(element, test);
    if (outcome) return true;
    if (outcome === null) result = null;
  }
  return result;
}

export function firstElement(value: Value): Value {
  let first = value;
  while (Array.isArray(first)) first = first[0] ?? null;
  return first;
}

export function narrowInteger(value: bigint): Numeric {
  const double = Number(value);
  return Number.isSafeInteger(double) || !Number.isFinite(double) ? double : value;
}

/** Reads text that is known to be a decimal number, keeping an integer exact. */
export function readDecimal(text: string): Numeric {
  const double = Number(text);
  return Number.isSafeInteger(double) || !Number.isFinite(double) || !INTEGER.test(text) ? double : BigInt(text);
}

/** Null for NULL and for anything that does not read as a number. */
export function toNumber(value: Value): Numeric | null {
  const first = firstElement(value);
  if (typeof first === 'number' || typeof first === 'bigint') return first;
  if (typeof first === 'boolean') return first ? 1 : 0;
  return typeof first === 'string' && DECIMAL.test(first) ? readDecimal(first) : null;
}

/** Null for NULL and for an object. An array gives its first element. */
export function toText(value: Value): string | null {
  const first = firstElement(value);
  if (typeof first === 'string') return first === '' ? null : first;
  if (typeof first === 'object') return null;
  // JavaScript pads a large double with zeros, which would spell a different integer.
  if (typeof first === 'number' && Number.isInteger(first) && !Number.isSafeInteger(first) && Math.abs(first) < 1e21) {
    return BigInt(first).toString();
  }
  return String(first);
}
