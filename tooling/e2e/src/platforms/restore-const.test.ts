import { expect, test } from 'vitest';
import { restoreConst } from '../../../build/restore-const.js';

test('a top-level variable that is written once becomes a constant, wherever wide characters shift it', () => {
  const code = (word) =>
    `/* é𝄞 */ ${word} a = 1, b = "var";\n${word} { c, d: [e] } = a;\nfunction f() { var g = a.b = 2; }`;
  expect(restoreConst(code('var'))).toBe(code('const'));
});

test.each([
  'var a;',
  'var a = 1, b;',
  'var a = 1; var a = 2;',
  'var a = 1; { var a; }',
  'var a = 1; () => a++;',
  'var a = 1; () => { a ??= 2; };',
  'var a = 1; [, a = 2] = [];',
  'var a = 1; ({ b: a } = {});',
  'var a = 1; ({ ...a } = {});',
  'var a = 1; for (a of []);',
  'var a = 1; for (a in {});',
])('%s is left as it is', (code) => {
  expect(restoreConst(code)).toBe(code);
});
