import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compareValues, compileValue } from './index.ts';
import { interpret, print } from './testing/interpret.ts';
import { subjectOf } from './testing/subject-of.ts';

const scalar = fc.constantFrom(null, true, false, 0, 1, -2, 2.5, 9, 10, '', '9', '10', '1.0', 'a', 'ab');
const datum = fc.oneof(scalar, fc.array(scalar, { maxLength: 3 }));
const OPERATORS = [
  ['NOT', 'IS NULL'],
  ['AND', 'OR', 'COALESCE', 'BEGINS WITH', '=', '!=', '<', '<=', '>', '>=', '+', '-', '*', '/', '%'],
  ['IF', 'IN', 'BETWEEN'],
];

function tree(depth) {
  const leaf = fc.oneof(fc.record({ literal: scalar }), fc.record({ field: fc.constantFrom('a', 'b', 'missing') }));
  if (depth === 0) return leaf;
  const below = tree(depth - 1);
  const branches = OPERATORS.map((names, at) =>
    fc.record({ op: fc.constantFrom(...names), args: fc.array(below, { minLength: at + 1, maxLength: at + 1 }) }),
  );
  return fc.oneof(leaf, branches[1], ...branches);
}

test('compiled expressions agree with a plain interpreter', () => {
  const agrees = fc.property(tree(3), datum, datum, (drawn, a, b) => {
    expect(compileValue(print(drawn))(subjectOf(JSON.stringify({ a, b })), 0)).toEqual(interpret(drawn, { a, b }));
  });
  fc.assert(agrees, { seed: 1, numRuns: 5000 });
});

test('compareValues is a total order', () => {
  const value = fc.oneof(datum, fc.constantFrom(Number.NaN, 2 ** 60, 2n ** 60n, 2n ** 60n + 1n, { a: 1 }, {}));
  const total = fc.property(value, value, value, (a, b, c) => {
    expect(compareValues(a, b) + compareValues(b, a)).toBe(0);
    if (compareValues(a, b) <= 0 && compareValues(b, c) <= 0) expect(compareValues(a, c)).toBeLessThanOrEqual(0);
  });
  fc.assert(total, { seed: 2, numRuns: 2000 });
});

test('an escaped string and a printed number read back exactly', () => {
  const quote = (text) =>
    `'${text.replace(/[\\']/g, '\\$&').replace(/[^ -\uffff]/g, (c) => `\\x${c.charCodeAt(0).toString(16).padStart(2, '0')}`)}'`;
  const read = (text) => compileValue(text)(subjectOf('{}'), 0);
  const string = fc.string({ unit: fc.constantFrom(...'\\\'"\n\b\0xu41dé😀') });
  const exact = fc.property(string, fc.double(), fc.bigInt(), (text, double, integer) => {
    expect(read(quote(text))).toBe(text);
    expect(Number(read(`(${double})`))).toBe(double + 0);
    expect(BigInt(read(`(${integer})`))).toBe(integer);
  });
  fc.assert(exact, { seed: 3, numRuns: 1000 });
});
