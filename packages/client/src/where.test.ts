import { expect, test } from 'vitest';
import { where } from './index.ts';

test.each([
  ["it's \\ é😀\n\0\x7f", String.raw`'it\'s \\ é😀\x0a\x00\x7f'`],
  [1.5, '1.5'],
  [-2, '(-2)'],
  [2n ** 63n, '9223372036854775808'],
  [true, 'TRUE'],
  [null, 'NULL'],
  [new Date(0), "'1970-01-01T00:00:00.000Z'"],
  [['a', -1n, false], "('a', (-1), FALSE)"],
  [[], '(NULL)'],
])('%s becomes a literal', (value, literal) => {
  expect(where`/a = ${value}`).toBe(`/a = ${literal}`);
});

test('a value with no literal is refused', () => {
  for (const value of [undefined, Number.NaN, 1 / 0, {}, [[1]], new Array(1), new Date(Number.NaN), () => {}]) {
    expect(() => where`/a = ${value}`).toThrow(/A value in a filter must be/);
  }
  expect(() => where('/a = 1')).toThrow(/template tag/);
});

test("the template's own text is kept as written", () => {
  expect(where`/a LIKE '\d\'' AND [/it's] = ${1}`).toBe(String.raw`/a LIKE '\d\'' AND [/it's] = 1`);
});

test("a value inside the template's own quotes is refused", () => {
  expect(() => where`/a = '${'x'}'`).toThrow(/remove yours/);
  expect(() => where`/a LIKE "^${'x'}"`).toThrow(/remove yours/);
  expect(() => where`/a LIKE r${'x'}`).toThrow(/remove yours/);
});
