import fc from 'fast-check';
import { expect, test } from 'vitest';
import { checkShape } from './check-shape.ts';
import { pack, unpack } from './msgpack.ts';
import { unpackPlain } from './unpack-plain.ts';

const RUNS = { seed: 1, numRuns: 3000 };
const key = fc.stringMatching(/^[a-z]\w{0,12}$/);
const scalar = fc.oneof(
  fc.nat(2 ** 32 - 1),
  fc.double({ min: 2 ** 32, max: 2 ** 60, noNaN: true }),
  fc.boolean(),
  fc.constant(null),
  fc.string({ unit: 'grapheme', maxLength: 80, size: 'max' }),
  fc.string({ maxLength: 300, size: 'max' }),
  fc.uint8Array({ maxLength: 300 }).map((bytes) => Buffer.from(bytes)),
);
const entry = fc.dictionary(key, fc.oneof(scalar, fc.array(scalar, { maxLength: 20 })), {
  maxKeys: 15,
  noNullPrototype: true,
});
const frame = fc.array(entry, { maxLength: 3 }).map((entries) => Buffer.from(pack(entries)));

test('an ordinary frame is decoded, to what msgpackr gives', () => {
  fc.assert(
    fc.property(frame, (bytes) => void expect(unpackPlain(bytes)).toStrictEqual(unpack(bytes))),
    { ...RUNS, numRuns: 300 },
  );
});

test('whatever it takes of a damaged frame, the full check takes too, and msgpackr reads alike', () => {
  const small = fc.array(fc.dictionary(key, fc.oneof(fc.nat(), key, fc.array(fc.nat())), { maxKeys: 4 }), {
    maxLength: 2,
  });
  let taken = 0;
  fc.assert(
    fc.property(small, fc.nat(), fc.nat(255), fc.nat(2), (entries, at, byte, cut) => {
      const whole = Buffer.from(pack(entries));
      whole[at % whole.length] = byte;
      const bytes = whole.subarray(0, whole.length - (cut >> 1));
      const value = unpackPlain(bytes);
      if (value === undefined) return;
      taken++;
      checkShape(bytes, { depthMax: 16, valuesMax: 1_000_000, plain: true });
      expect(value).toStrictEqual(unpack(bytes));
    }),
    RUNS,
  );
  expect(taken).toBeGreaterThan(300);
});

test.each([
  ['a key that would set the prototype', pack(JSON.parse('{"__proto__":{"op":"x"}}'))],
  ['a key that is a number', pack({ 1000: 0 })],
  ['an extension', Buffer.from([0xd4, 0x72, 0x40])],
  ['deep nesting', Buffer.from([...Array(50).fill(0x91), 0])],
  ['an array that claims more than there is', Buffer.from([0xdc, 0xff, 0xff, 0])],
  ['bytes after the value', Buffer.from([0x90, 0x90])],
])('%s is left to the full check', (_, bytes) => {
  expect(unpackPlain(bytes)).toBeUndefined();
});
