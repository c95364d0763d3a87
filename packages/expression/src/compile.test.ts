import { describe, expect, test } from 'vitest';
import {
  canonical,
  compileField,
  compileFilter,
  compileOrder,
  compileScoped,
  compileValue,
  keyOf,
  parseJoin,
} from './index.ts';
import { subjectOf } from './testing/subject-of.ts';

const message =
  subjectOf(`{"a":6,"b":4,"s":"Hello 42","o":{"2":"two","toString":1},"two words":1,"order-id":7,"größe":3,
  "nil":null,"empty":"","none":[],"list":[1,5,9],"items":[{"id":1},{"id":[2,3]},{}],"big":9007199254740993,"bad":"("}`);
const evaluate = (text) => compileValue(text)(message, 1500);

describe.each(
  Object.entries({
    paths: [
      ['/o/2', 'two'],
      ['/list[1]', 5],
      ['/a[0]', 6],
      ['[/two words]', 1],
      ['/order-id', 7],
      ['/größe', 3],
      ['/a-1', 5],
      ['/constructor', null],
      ['/__proto__', null],
      ['/list/length', null],
      ['/s/length', null],
      ['/o/toString', 1],
    ],
    division: [
      ['/a / /b', 1.5],
      ['/a//b', 1.5],
      ['/a/2', null],
      ['/a / 2', 3],
      ['(/a+/b)/2', 5],
      ['/a / 0', Number.NaN],
    ],
    operators: [
      ['1=1', true],
      ['/a == 6 and /b <> 6', true],
      ['1 + 2 * 3 - -/b', 11],
      ['/a mod 4 + 7 % 2', 3],
      ['NOT /a = 6 OR /b = 4 AND FALSE', false],
      ['/a BETWEEN 6 AND 6', true],
      ['/a NOT IN (1, 2)', true],
      ['/a IN ()', false],
      ["/s BEGINS WITH ('x', 'He')", true],
      ["/s NOT ENDS WITH ('42')", false],
      ['/s * 2 IS NAN', true],
      ['IF(/nil, 1, 2)', 2],
    ],
    NULL: [
      ['/x IS NULL AND /nil IS NULL AND /empty IS NULL AND /none IS NULL', true],
      ['NOT /x = 1', null],
      ['/x = 1 OR TRUE', true],
      ['/x = 1 AND FALSE', false],
      ['/a NOT IN (1, NULL)', null],
      ['/x + 1', null],
    ],
    'mixed types': [
      ["'10' > 9", true],
      ["'10' > '9'", false],
      ["'abc' > 1e300", true],
      ["'0x10' = 16", false],
    ],
    numbers: [
      ['/big = 9007199254740992', false],
      ["/big = '9007199254740993'", true],
      ['/big + 1', 9007199254740994n],
      ['9007199254740991 + 2', 9007199254740993n],
      ['/big - /big', 0],
      ['/big % 0', Number.NaN],
    ],
    arrays: [
      ['/list = 5', true],
      ['/list BETWEEN 2 AND 4', false],
      ['/list + 1', 2],
      ['/items/id', [1, 2, 3]],
      ["/list LIKE '9'", true],
    ],
    LIKE: [
      ["/s LIKE 'ell'", true],
      ["/s LIKE 'hello'", false],
      ["/s LIKE '(?i)hello'", true],
      ["/s LIKE 'H%'", false],
      ['/s LIKE /bad', null],
      [`'${'a'.repeat(200)}!' LIKE '(a+)+$'`, false],
    ],
    strings: [
      [String.raw`"a\"\x41\n"`, 'a"A\n'],
      [String.raw`r'\n'`, '\\n'],
      [String.raw`/s LIKE '\b\d+\b'`, true],
      [String.raw`/s LIKE '\.'`, false],
    ],
    functions: [
      ["INSTR(/s, 'll')", 3],
      ["INSTR_I(/s, 'HE')", 1],
      ['SUBSTR(/s, 2, 3)', 'ell'],
      ['SUBSTR(/s, -2)', '42'],
      ["STREQUAL_I(/s, 'HELLO 42')", true],
      ["CONCAT(/a, /x, '-', /big)", '6-9007199254740993'],
      ['UPPER(/s)', 'HELLO 42'],
      ['lower(/s)', 'hello 42'],
      ["LENGTH('é😀')", 2],
      ["TRIM(' a ')", 'a'],
      ["REPLACE(/s, 'l', '')", 'Heo 42'],
      [String.raw`REGEXP_REPLACE(/s, '(\d)', '<$1>')`, 'Hello <4><2>'],
      ["REGEXP_REPLACE('ab', 'x*', '-')", '-a-b-'],
      ['COALESCE(/empty, /a)', 6],
      ['ABS(-/big)', 9007199254740993n],
      ['ROUND(1.005, 2)', 1.01],
      ['ROUND(-2.5)', -3],
      ['ROUND(/big, -1)', 9007199254740990],
      ['FLOOR(-1.5)', -2],
      ['CEILING(1.2)', 2],
      ['GREATEST(/a, /x, 7)', 7],
      ['LEAST(/a, /b)', 4],
      ['ARRAY_COUNT(/list)', 3],
      ['UNIX_TIMESTAMP()', 1.5],
      ['TOPIC_NAME()', 'orders'],
      ['MESSAGE_SIZE()', message.bytes.length],
    ],
  }),
)('%s', (_, cases) => {
  test.each(cases)('%s', (text, expected) => expect(evaluate(text)).toEqual(expected));
});

test.each([
  ['/a = ', /column 6: expected a value/],
  ['/a = b', /column 6.*quoted/],
  ["/a = 'x", /closing '/],
  ['(/a', /"\)"/],
  ['NOPE(1)', /known function/],
  ['ABS(1, 2)', /1 argument for ABS/],
  ['SUM(/a) > 1', /aggregate/],
  ['[A]./x', /no topic/],
  [String.raw`/a LIKE '(a)\1'`, /backreference/],
  ["/a LIKE '('", /RE2/],
  ['('.repeat(5000), /128.*expressionDepthMax/],
  ['NOT '.repeat(5000), /expressionDepthMax/],
  [' '.repeat(65537), /65536.*expressionBytesMax/],
])('a bad expression is refused with its cause (%#)', (text, cause) =>
  expect(() => compileFilter(text)).toThrow(cause),
);

test('long chains are not depth, and the limits can be set', () => {
  const numbers = Array.from({ length: 4000 }, (_, n) => n);
  expect(evaluate(numbers.map((n) => `/a=${n}`).join(' OR '))).toBe(true);
  expect(evaluate(`/a IN (${numbers})`)).toBe(true);
  expect(evaluate(numbers.join('+'))).toBe(7998000);
  expect(evaluate(`${'ABS('.repeat(128)}1${')'.repeat(128)}`)).toBe(1);
  expect(() => compileFilter('((1))', { expressionDepthMax: 1 })).toThrow('at most 1 levels');
  expect(() => compileFilter('1 = 1', { expressionBytesMax: 4 })).toThrow('at most 4 bytes');
});

test('text that grows too long is NULL', () => {
  const wide = subjectOf(JSON.stringify({ s: 'a'.repeat(50_000) }));
  for (const name of ['REPLACE', 'REGEXP_REPLACE']) expect(compileValue(`${name}(/s, 'a', /s)`)(wide, 0)).toBeNull();
});

test('a filter matches only on true, and says whether it reads the clock', () => {
  expect(['/a = 6', '/x = 6', '/a = 7'].map((text) => compileFilter(text).matches(message, 0))).toEqual([
    true,
    false,
    false,
  ]);
  expect(['/a', '/a < UNIX_TIMESTAMP()'].map((text) => compileFilter(text).usesClock)).toEqual([false, true]);
});

test('an order puts NULL last in either direction', () => {
  const sorted = (text) =>
    [
      [null, 0],
      [1, 2],
      [2, 0],
      [1, 1],
    ]
      .sort(compileOrder(text).compare)
      .join(' ');
  expect(sorted('/a DESC, /b')).toBe('2,0 1,1 1,2 ,0');
  expect(sorted('/a asc, /b desc')).toBe('1,2 1,1 2,0 ,0');
});

test('keys are readable, exact and unambiguous', () => {
  expect([[7], ['IBM'], [2 ** 60], [2n ** 60n + 1n]].map(keyOf)).toEqual([
    '7',
    'IBM',
    '1152921504606846976',
    '1152921504606846977',
  ]);
  expect(keyOf(['a|b', 'c'])).not.toBe(keyOf(['a', 'b|c']));
});

test('a field separates its aggregates from its bare paths', () => {
  const field = compileField('SUM([B]./a * /b) / COUNT(*) + [A].[/b] as /out/x', ['A', 'B']);
  const scope = { subjects: [message, message], aggregates: [10, 4], nowMs: 0 };
  expect(field).toMatchObject({ path: ['out', 'x'], bare: [canonical('/b', ['A', 'B'])] });
  expect(field.aggregates.map(({ name, argument }) => [name, argument(scope)])).toEqual([
    ['SUM', 24],
    ['COUNT', 1],
  ]);
  expect(field.evaluate(scope)).toBe(6.5);
  expect(() => compileField('/a + 1', ['A'])).toThrow('AS');
  expect(() => compileField('SUM(MAX(/a)) AS /x', ['A'])).toThrow('aggregate');
});

test('a join has one topic on each side, and an unmatched source is NULL', () => {
  const { left, right } = parseJoin('[json].[A].[/a]=[/b/c]./a ');
  expect([left, right]).toEqual([
    { topic: 'A', text: '[json].[A].[/a]' },
    { topic: '/b/c', text: '[/b/c]./a' },
  ]);
  const scope = { subjects: [message, undefined], aggregates: [], nowMs: 0 };
  expect([left, right].map(({ text }) => compileScoped(text, ['A', '/b/c'])(scope))).toEqual([6, null]);
  expect(() => parseJoin('/a = [B]./a')).toThrow('named topic');
});
