import { unpack } from './msgpack.ts';

/** This also bounds the values that can be built, since each takes a byte. */
const INPUT_BYTES_MAX = 768 * 1024;
const DEPTH_MAX = 6;
const NAME_LENGTH_MAX = 64;
const NAME_SLOTS = 8192;

/** Short ASCII strings by a hash of their bytes. Frames repeat a few keys, commands and topics. */
const names: string[] = new Array(NAME_SLOTS).fill('');
/** The same for keys, which are known to be safe, and which V8 has already looked up. */
const keys: string[] = new Array(NAME_SLOTS).fill('');
const float = new DataView(new ArrayBuffer(8));

const NOTHING = new Uint8Array(0);
let bytes: Uint8Array = NOTHING;
let at = 0;

/**
 * Decodes the small maps that frames are made of, in one pass and in under half the time that `checkShape` and
 * `unpack` take. It gives what they would, or undefined for whatever is rare or wrong, which is theirs to judge.
 */
export function unpackPlain(input: Uint8Array): unknown {
  if (input.length > INPUT_BYTES_MAX) return undefined;
  bytes = input;
  at = 0;
  const result = value(0);
  bytes = NOTHING;
  return at === input.length ? result : undefined;
}

function value(depth: number): unknown {
  if (at >= bytes.length) return undefined;
  const tag = bytes[at++]!;
  if (tag < 0x80) return tag;
  if (tag < 0x90) return map(tag - 0x80, depth);
  if (tag < 0xa0) return array(tag - 0x90, depth);
  if (tag < 0xc0) return string(at - 1, tag - 0xa0);
  switch (tag) {
    case 0xc0:
      return null;
    case 0xc2:
      return false;
    case 0xc3:
      return true;
    case 0xc4:
    case 0xc5:
    case 0xc6: {
      const length = whole(1 << (tag - 0xc4));
      at += length;
      return bytes.subarray(at - length, at);
    }
    case 0xcb:
      float.setUint32(0, whole(4));
      float.setUint32(4, whole(4));
      return float.getFloat64(0);
    case 0xcc:
    case 0xcd:
    case 0xce:
      return whole(1 << (tag - 0xcc));
    case 0xd9:
      return string(at - 1, whole(1));
    case 0xda:
      return string(at - 1, whole(2));
    case 0xdc:
      return array(whole(2), depth);
    default:
      return undefined;
  }
}

/** Reading past the end is noticed when all has been read. */
function whole(width: number): number {
  let number = 0;
  for (let left = width; left > 0; left--) number = number * 256 + (bytes[at++] ?? 0);
  return number;
}

function array(length: number, depth: number): unknown[] | undefined {
  if (depth === DEPTH_MAX || length > bytes.length - at) return undefined;
  const items: unknown[] = new Array(length);
  for (let i = 0; i < length; i++) {
    const item = value(depth + 1);
    if (item === undefined) return undefined;
    items[i] = item;
  }
  return items;
}

function map(size: number, depth: number): object | undefined {
  if (depth === DEPTH_MAX) return undefined;
  const fields: Record<string, unknown> = {};
  for (let left = size; left > 0; left--) {
    const length = (bytes[at++] ?? 0) - 0xa0;
    const key = length > 0 && length < 32 ? name(length, keys) : undefined;
    const field = key && value(depth + 1);
    if (field === undefined) return undefined;
    fields[key!] = field;
  }
  return fields;
}

function string(tagAt: number, length: number): unknown {
  return name(length, names) ?? (at > bytes.length ? undefined : unpack(bytes.subarray(tagAt, at)));
}

/** Undefined unless it is short and ASCII. */
function name(length: number, known: string[]): string | undefined {
  const input = bytes;
  const start = at;
  at += length;
  if (length > NAME_LENGTH_MAX || at > input.length) return undefined;
  let hash = length;
  for (let i = 0; i < length; i++) hash = (Math.imul(hash, 31) + input[start + i]!) | 0;
  const slot = hash & (NAME_SLOTS - 1);
  const candidate = known[slot]!;
  let same = 0;
  if (candidate.length === length) while (same < length && candidate.charCodeAt(same) === input[start + same]) same++;
  if (same === length && candidate.length === length) return candidate;

  const codes: number[] = new Array(length);
  let allBits = 0;
  for (let i = 0; i < length; i++) allBits |= codes[i] = input[start + i]!;
  if (allBits >= 0x80) return undefined;
  const found = String.fromCharCode(...codes);
  if (known === keys && !/^[a-z]/i.test(found)) return undefined;
  known[slot] = known === keys ? Object.keys({ [found]: true })[0]! : found;
  return known[slot];
}
