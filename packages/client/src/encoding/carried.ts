import { typeName } from '../describe.ts';

/** The message types whose bodies are made from values. */
type Format = 'json' | 'msgpack';

/** Deeper values take the slow path, which can tell a circle from a long chain. */
const QUICK_DEPTH_MAX = 32;
const INT64_MIN = -(2n ** 63n);
const UINT64_MAX = 2n ** 64n - 1n;
const LONE_SURROGATE = /\p{Surrogate}/u;

export const HALF_CHARACTER =
  'half of a surrogate pair, which UTF-8 cannot hold. Cut text between whole characters, or call toWellFormed().';

/** Kinds of object whose content is not in their fields. */
const FIXES: Record<string, string> = {
  Map: 'Convert it with Object.fromEntries(map).',
  Set: 'Convert it with [...set].',
  Error: 'Give the fields that you need, such as { message: error.message }.',
  RegExp: 'Give its source and flags as strings.',
  Promise: 'Await it first.',
};
const BOXES = ['Number', 'String', 'Boolean', 'BigInt'];

/**
 * Gives the value in a form that the format's encoder writes without loss. If there is none, it throws an error that
 * names the part at fault and the fix.
 */
export function carried(format: Format, value: unknown): unknown {
  return isOrdinary(value, format === 'msgpack', QUICK_DEPTH_MAX) ? value : new Conversion(format).of(value);
}

export function isWellFormed(text: string): boolean {
  return (text as { isWellFormed?(): boolean }).isWellFormed?.() ?? !LONE_SURROGATE.test(text);
}

/** Every publish comes through here, so it allocates nothing and leaves whatever is doubtful to a conversion. */
function isOrdinary(value: unknown, packed: boolean, depthLeft: number): boolean {
  if (typeof value === 'string') return !packed || isWellFormed(value);
  if (typeof value === 'number') return packed || Number.isFinite(value);
  if (typeof value !== 'object') return typeof value === 'boolean' || value === undefined;
  if (value === null) return true;
  if (depthLeft === 0) return false;
  if ((value as { toJSON?: unknown }).toJSON !== undefined) {
    return value.constructor === Date && !Number.isNaN((value as Date).getTime());
  }
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length; index++) {
      if (!isOrdinary(value[index], packed, depthLeft - 1)) return false;
    }
    return true;
  }
  if (Object.getPrototypeOf(value) !== Object.prototype && kindOf(value) !== 'Object') return false;
  for (const name in value) {
    if (packed && (name === '__proto__' || !isWellFormed(name))) return false;
    if (!isOrdinary((value as Record<string, unknown>)[name], packed, depthLeft - 1)) return false;
  }
  return true;
}

function kindOf(value: object): string {
  return value instanceof Error ? 'Error' : typeName(value);
}

/** Copies one value into plain objects and arrays, calling each `toJSON` once. */
class Conversion {
  readonly #packed: boolean;
  readonly #path: string[] = [];
  readonly #parents = new Set<unknown>();

  constructor(format: Format) {
    this.#packed = format === 'msgpack';
  }

  of(value: unknown): unknown {
    if (this.#parents.has(value)) this.#refuse('a value that contains itself. Replace the reference with an id.');
    if (typeof value === 'object' && value !== null) {
      const kind = typeName(value);
      if (kind === 'Date' && Number.isNaN((value as Date).getTime())) {
        this.#refuse('an invalid Date. Give a valid one, or null.');
      }
      if (this.#packed) {
        // The encoder knows these by `instanceof`, which fails for those of another realm.
        if (kind === 'Date') return new Date((value as Date).getTime());
        if (kind === 'ArrayBuffer') return new Uint8Array(value as ArrayBuffer);
        if (kind === 'Uint8Array' || kind === 'Uint8ClampedArray') {
          const { buffer, byteOffset, length } = value as Uint8Array;
          return new Uint8Array(buffer, byteOffset, length);
        }
      }
    }
    const toJSON = this.#packed && typeof value === 'bigint' ? undefined : (value as { toJSON?: unknown })?.toJSON;
    const chosen = typeof toJSON === 'function';
    const content = chosen ? toJSON.call(value, this.#path.at(-1) ?? '') : value;
    if (typeof content !== 'object' || content === null) return this.#scalar(content);
    this.#parents.add(value);
    const copy = this.#object(content, chosen);
    this.#parents.delete(value);
    return copy;
  }

  #scalar(value: unknown): unknown {
    if (typeof value === 'function') this.#refuse('a function. Give its result, or leave it out.');
    if (typeof value === 'symbol') this.#refuse('a symbol. Give a string.');
    if (this.#packed) {
      if (typeof value === 'string' && !isWellFormed(value)) this.#refuse(`text with ${HALF_CHARACTER}`);
      if (typeof value === 'bigint' && (value < INT64_MIN || value > UINT64_MAX)) {
        this.#refuse('a bigint that does not fit 64 bits. Give it as a string.');
      }
    } else if (typeof value === 'bigint') {
      this.#refuse('a bigint. Give it as a string, or use the message type msgpack.');
    } else if (typeof value === 'number' && !Number.isFinite(value)) {
      this.#refuse(`${value}, which JSON would turn into null. Give null or a string.`);
    }
    return value;
  }

  #object(value: object, chosen: boolean): unknown {
    const kind = kindOf(value);
    if (Array.isArray(value) || (this.#packed && kind === 'Set')) {
      return Array.from(value as Iterable<unknown>, (element, index) => this.#at(String(index), element));
    }
    if (this.#packed && kind === 'Map') return this.#map(value as Map<unknown, unknown>);
    if (BOXES.includes(kind)) return this.#scalar(value.valueOf());
    if (ArrayBuffer.isView(value) || kind === 'ArrayBuffer') {
      const bytes = this.#packed ? 'a Uint8Array' : 'base64 text';
      this.#refuse(`of type ${kind}. Give an array of numbers, or its bytes as ${bytes}.`);
    }
    const entries = Object.entries(value);
    if (Object.hasOwn(FIXES, kind) || (kind !== 'Object' && entries.length === 0)) {
      this.#refuse(`of type ${kind}, whose content would be lost. ${FIXES[kind] ?? 'Convert it to plain data.'}`);
    }
    // In an instance of a class, or in what a `toJSON` chose to give, a function is a method and not a slip.
    const hasMethods = chosen || Object.getPrototypeOf(Object.getPrototypeOf(value) ?? Object.prototype) !== null;
    return Object.fromEntries(
      entries
        .filter(([, field]) => !hasMethods || typeof field !== 'function')
        .map(([name, field]) => [name, this.#at(name, field)]),
    );
  }

  /** Keys keep their types on the wire, but a JavaScript reader gets each as the name of a field. */
  #map(map: Map<unknown, unknown>): Map<unknown, unknown> {
    const names = new Set<string>();
    const copy = new Map<unknown, unknown>();
    for (const [key, field] of map) {
      if (typeof key === 'object' && key !== null) this.#refuse('a Map with an object as a key. Use strings as keys.');
      const name = String(key);
      if (names.has(name)) this.#refuse(`a Map with two keys that both read as "${name}". Use strings as keys.`);
      names.add(name);
      copy.set(this.#scalar(key), this.#at(name, field));
    }
    return copy;
  }

  #at(name: string, value: unknown): unknown {
    this.#path.push(name);
    if (this.#packed && name === '__proto__') this.#refuse('a field that readers would rename. Give it another name.');
    if (this.#packed && !isWellFormed(name)) this.#refuse(`a field whose name has ${HALF_CHARACTER}`);
    const copy = this.of(value);
    this.#path.pop();
    return copy;
  }

  #refuse(what: string): never {
    throw new TypeError(`${this.#path.length === 0 ? 'It' : `/${this.#path.join('/')}`} is ${what}`);
  }
}
