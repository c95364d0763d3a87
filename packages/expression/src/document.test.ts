import { pack, unpack } from 'msgpackr';
import { expect, test } from 'vitest';
import { compileValue, diffDocuments, encodeDocument, mergeDocuments, parsePath, Subject, setPath } from './index.ts';
import { subjectOf } from './testing/subject-of.ts';

const read = (type, body, text) => compileValue(text)(subjectOf(body, type), 0);
const merge = (type, stored, delta) =>
  Buffer.from(encodeDocument(type, mergeDocuments(subjectOf(stored, type).document, subjectOf(delta, type).document)));
const fix = (text) => text.replaceAll('|', '\x01');

test('JSON merges nested objects, replaces arrays and keeps 64-bit integers', () => {
  const stored = '\uFEFF{"id": 18446744073709551615,"o":{"a":"\\"]","b":[1,{}]},"n":[null,true,-1.5e3]}';
  expect(`${merge('json', stored, '{"o":{"b":[3]}}')}`).toBe(
    '{"id":18446744073709551615,"o":{"a":"\\"]","b":[3]},"n":[null,true,-1500]}',
  );
});

test('a field named like a built-in is an ordinary field', () => {
  const body = '{"__proto__":{"x":9007199254740993},"constructor":{"prototype":{"x":1}}}';
  expect(`${merge('json', '{}', body)}`).toBe(body);
  expect(read('msgpack', encodeDocument('msgpack', subjectOf(body).document), '/__proto__/x')).toBe(9007199254740993n);
  expect(read('xml', '<__proto__><x>1</x></__proto__>', '/__proto__/x')).toBe('1');
  expect(JSON.stringify(setPath({}, parsePath('/__proto__/x'), 1))).toBe('{"__proto__":{"x":1}}');
  expect({}.x).toBeUndefined();
});

test('MessagePack keeps every kind of value through a merge', () => {
  const stored = {
    numbers: [0, -1, 200, -200, 7e4, -7e4, 1.5, 2n ** 63n],
    text: 'é'.repeat(200),
    when: new Date(5),
    raw: Buffer.of(1, 2),
    many: Array(20).fill(true),
  };
  expect(unpack(merge('msgpack', pack(stored), pack({ raw: Buffer.of(3) })))).toEqual({
    ...stored,
    raw: Buffer.of(3),
  });
});

test('XML has attributes, repeated elements and text, and keeps their order', () => {
  const order = '<Order id="7"><Px cur="&quot;">5</Px><L>a</L><M/><L>&lt;b</L></Order>';
  expect(['/Order/@id', '/Order/Px', '/Order/L'].map((path) => read('xml', `\uFEFF${order}`, path))).toEqual([
    '7',
    '5',
    ['a', '<b'],
  ]);
  expect(`${merge('xml', order, '<Order id="8"><N>1</N></Order>')}`).toBe(
    order.replace('7', '8').replace('</Order>', '<N>1</N></Order>'),
  );
});

test('FIX keeps the order of fields and of repeating groups', () => {
  const stored = fix('55=IBM|448=a|447=x|448=b|447=y|38=5|');
  expect(read('fix', stored, '/448')).toEqual(['a', 'b']);
  expect(read('nvfix', fix('sym=a=b|'), '/sym')).toBe('a=b');
  expect(`${merge('fix', stored, fix('38=6|1=z|'))}`).toBe(fix('55=IBM|448=a|447=x|448=b|447=y|38=6|1=z|'));
  const group = '448=c|447=p|448=d|447=q|448=e|447=r|';
  expect(`${merge('fix', stored, fix(group))}`).toBe(fix(`55=IBM|${group}38=5|`));
  expect(`${encodeDocument('fix', setPath(setPath({}, ['55'], 'A'), ['1'], 2))}`).toBe(fix('55=A|1=2|'));
});

test.each([
  ['json', '{"a":'],
  ['json', `{"a":${'['.repeat(1e5)}${']'.repeat(1e5)}}`],
  ['binary', '{"a":1}'],
  ['fix', 'no tags'],
  ['xml', '<a>'],
  ['xml', '<!DOCTYPE a [<!ENTITY e "x">]><a>1</a>'],
  ['xml', '<a>'.repeat(513) + '</a>'.repeat(513)],
  ['msgpack', Buffer.alloc(1e5, 0x91)],
  ['msgpack', Buffer.of(0xdf, 255, 255, 255, 255)],
])('a malformed or too deep %s body has no fields (%#)', (type, body) => {
  expect(subjectOf(body, type).document).toBeUndefined();
  expect(read(type, body, '/a IS NULL')).toBe(true);
});

test('the depth limit of a body can be set', () => {
  const parse = (depthMax) => new Subject('json', Buffer.from('{"a":[1]}'), 't', 0, depthMax).document;
  expect([parse(1), parse(2)]).toEqual([undefined, { a: [1] }]);
});

test.each([
  ['binary', {}],
  ['fix', { a: { b: 1 } }],
  ['fix', { a: '\x01' }],
  ['xml', { a: 1, b: 2 }],
  ['xml', { 'a b': 1 }],
  ['msgpack', { a: 2n ** 64n }],
])('%s refuses what it cannot hold (%#)', (type, document) => {
  expect(() => encodeDocument(type, document)).toThrow(expect.objectContaining({ code: 'bad_message' }));
});

test('a diff holds the changed fields, and cannot say a removal', () => {
  expect(diffDocuments({ a: [1], o: { x: 1, y: 2 } }, { a: [1], o: { x: 1, y: 3 }, n: 1 })).toEqual({
    o: { y: 3 },
    n: 1,
  });
  expect(diffDocuments({ o: { x: 1 } }, { o: {} })).toBeUndefined();
});
