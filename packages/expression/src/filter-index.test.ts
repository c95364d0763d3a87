import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compileFilter, FilterIndex, Subject } from './index.ts';

const json = (value) => new Subject('json', Buffer.from(JSON.stringify(value)), 't', 0);
const indexOf = (texts) => new FilterIndex(texts.map((text) => ({ text, filter: compileFilter(text) })));
const found = (index, value) => index.candidates(json(value)).map(({ text }) => text);

test('among a thousand tenants, a message is tried on its own filter and on those that test no equality', () => {
  const index = indexOf([...Array.from({ length: 1000 }, (_, n) => `/kind = 'job' AND /tenant = 't${n}'`), '/n > 1']);
  expect(found(index, { kind: 'job', tenant: 't7' })).toEqual(['/n > 1', "/kind = 'job' AND /tenant = 't7'"]);
  expect(found(index, { kind: 'job' })).toEqual(['/n > 1']);
});

test('every filter that matches is a candidate, once', () => {
  const literal = fc.constantFrom(
    '1',
    '1.0',
    "'1'",
    "'01'",
    "'1e0'",
    '0',
    '-0',
    'true',
    "'true'",
    "'a'",
    "''",
    'NULL',
    '9007199254740993',
  );
  const path = fc.constantFrom('/a', '/b', '/a/b', '/a[0]');
  const simple = fc.oneof(
    fc.tuple(path, fc.constantFrom('=', '=', '!=', '<'), fc.oneof(literal, path)).map((parts) => parts.join(' ')),
    fc.tuple(literal, path).map((sides) => sides.join(' = ')),
    fc.tuple(path, fc.constantFrom('IN', 'NOT IN'), literal, literal).map(([p, op, x, y]) => `${p} ${op} (${x}, ${y})`),
  );
  const filter = fc.oneof(
    simple,
    fc.tuple(simple, fc.constantFrom('AND', 'OR', 'AND NOT'), simple).map((parts) => parts.join(' ')),
  );
  const scalar = fc.constantFrom(
    1,
    0,
    '1',
    '1.0',
    '01',
    true,
    false,
    'true',
    'a',
    '',
    null,
    '9007199254740993',
    2 ** 53,
  );
  const value = fc.oneof(scalar, fc.array(fc.oneof(scalar, fc.array(scalar))), fc.record({ b: scalar }));
  let matches = 0;
  fc.assert(
    fc.property(fc.uniqueArray(filter, { minLength: 5 }), fc.record({ a: value, b: value }), (texts, body) => {
      const candidates = found(indexOf(texts), body);
      const matching = texts.filter((text) => compileFilter(text).matches(json(body), 0));
      matches += matching.length;
      expect(candidates).toEqual(expect.arrayContaining(matching));
      expect(new Set(candidates).size).toBe(candidates.length);
    }),
    { seed: 1, numRuns: 1000 },
  );
  expect(matches).toBeGreaterThan(1000);
});
