import type { Random } from './target.ts';

const EDGE_BYTES = [0, 1, 0x3d, 0x7f, 0x80, 0x91, 0xc0, 0xc1, 0xc6, 0xc7, 0xcb, 0xd4, 0xdb, 0xdc, 0xdd, 0xdf, 0xff];
const EDGE_NUMBERS = [0, 1, 2, -1, 0.5, 65_536, 2 ** 31, 2 ** 32, 2 ** 53 - 1, 2 ** 53, 1e308, Number.NaN, 1 / 0];
const EDGE_TEXTS = ['', '__proto__', 'constructor', 'toString', '\0', '\ud800', '.*', '(', '0|1|', 'x'.repeat(1025)];

/** One to three edits. `words` are spliced in, so that a mutant often gets past the first check. */
export function mutateBytes(random: Random, original: Uint8Array, words: readonly string[] = EDGE_TEXTS): Buffer {
  let bytes = Buffer.from(original);
  for (let edits = random.int(1, 3); edits > 0; edits--) {
    const at = random.int(0, bytes.length);
    const span = bytes.subarray(at, at + random.int(1, 16));
    const splice = (removed: number, added: Uint8Array) =>
      Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(at + removed)]);
    bytes = random.pick([
      () => splice(1, Uint8Array.of((bytes[at] ?? 0) ^ (1 << random.int(0, 7)))),
      () => splice(1, Uint8Array.of(random.pick(EDGE_BYTES))),
      () => splice(span.length, random.bytes(random.int(0, 4))),
      () => splice(0, Buffer.from(random.pick(words))),
      () => splice(span.length, Buffer.from(random.pick(words))),
      () => splice(0, Buffer.concat(new Array(random.chance(0.02) ? 2000 : 2).fill(span))),
      () => splice(random.chance(0.3) ? bytes.length : 1, new Uint8Array()),
    ])();
  }
  return bytes;
}

/** A copy with one part, at any depth, dropped, repeated or replaced. */
export function mutateValue(random: Random, value: unknown): unknown {
  if (value instanceof Uint8Array && random.chance(0.8)) return mutateBytes(random, value);
  if (Array.isArray(value) && value.length > 0 && random.chance(0.85)) {
    const chosen = random.int(0, value.length - 1);
    const copies = random.pick([0, 1, 1, 1, 2]);
    return value.flatMap((item, at) => (at === chosen ? new Array(copies).fill(mutateValue(random, item)) : [item]));
  }
  if (value?.constructor === Object && random.chance(0.97)) {
    const entries = Object.entries(value as object);
    const [key, field] = random.pick([...entries, [random.pick(EDGE_TEXTS), 1]]);
    return { ...value, [key]: mutateValue(random, field) };
  }
  if (typeof value === 'number' && random.chance(0.8)) return random.pick(EDGE_NUMBERS);
  if (typeof value === 'string' && random.chance(0.7)) return mutateBytes(random, Buffer.from(value)).toString();
  const text = random.pick(EDGE_TEXTS);
  return random.pick([undefined, null, true, false, [], {}, [null], { [text]: 1 }, text, random.pick(EDGE_NUMBERS)]);
}
