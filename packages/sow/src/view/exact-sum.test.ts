import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ExactSum } from './exact-sum.ts';

function sumOf(added, removed = []) {
  const sum = new ExactSum();
  for (const term of added) sum.update(term, 1);
  for (const term of removed) sum.update(term, -1);
  return sum.value;
}

test('removed terms leave no trace, and what is left is rounded once', () => {
  const property = fc.property(fc.array(fc.double()), fc.double(), fc.double(), (noise, a, b) => {
    expect(Number(sumOf([a, ...noise, b], noise))).toBe(a + b + 0);
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

test('tenths and huge terms sum exactly and return to zero', () => {
  const terms = [1e18, ...Array(10).fill(0.1), -1e18];
  expect(sumOf(terms)).toBe(1);
  expect(sumOf(terms, terms.toSorted())).toBe(0);
  expect(sumOf([2n ** 62n, 1, Number.NaN, Infinity], [Infinity, Number.NaN])).toBe(2n ** 62n + 1n);
});
