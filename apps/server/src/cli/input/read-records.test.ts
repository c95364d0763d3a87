import { Readable } from 'node:stream';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readRecords } from './read-records.ts';

async function read(input, { type = 'json', format = 'auto', chunkBytes = 65_536 } = {}) {
  const bytes = Buffer.from(input);
  async function* chunks() {
    for (let at = 0; at < bytes.length; at += chunkBytes) yield bytes.subarray(at, at + chunkBytes);
  }
  const bodies = [];
  try {
    for await (const records of readRecords(chunks(), type, format)) {
      for (const record of records) bodies.push(record.bytes.toString(type === 'binary' ? 'latin1' : 'utf8'));
    }
  } catch (error) {
    return { bodies, error: error.message };
  }
  return { bodies };
}

const encodings = [
  (text) => Buffer.from(text),
  (text) => Buffer.from(`\ufeff${text}`),
  (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  (text) => Buffer.from(text, 'utf16le'),
  (text) => Buffer.from(text, 'utf16le').swap16(),
];

test('records read the same in every layout, encoding, line ending and chunking', async () => {
  const record = fc.record({ value: fc.jsonValue({ maxDepth: 3 }), text: fc.string({ unit: 'grapheme' }) });
  const property = fc.asyncProperty(
    fc.array(record, { minLength: 1, maxLength: 4 }),
    fc.constantFrom(...encodings),
    fc.constantFrom('\n', '\r\n', '\r'),
    fc.record({ array: fc.boolean(), indent: fc.constantFrom(0, 2), chunkBytes: fc.integer({ min: 1, max: 40 }) }),
    async (values, encode, eol, { array, indent, chunkBytes }) => {
      const bodies = values.map((value) => JSON.stringify(value, null, indent).replaceAll('\n', eol));
      const gap = indent ? eol : '';
      const text = array ? `[${gap}${bodies.join(`, ${gap}`)}${gap}]${eol}` : eol + bodies.join(eol + gap);
      expect(await read(encode(text), { chunkBytes })).toEqual({ bodies });
    },
  );
  await fc.assert(property, { seed: 7, numRuns: 400 });
});

test.each([
  [
    'big integers and spacing',
    ' { "id" : 18446744073709551615 } \n1.0\n',
    [' { "id" : 18446744073709551615 } ', '1.0'],
  ],
  ['lines that are arrays', '[1,2]\n[3]\n', ['[1,2]', '[3]']],
  ['an array on one line', '[1,"a,]",[2]]\n\n', ['1', '"a,]"', '[2]']],
  ['an empty array', '[ ]', []],
  ['no input', '', []],
  ['one byte', '7', ['7']],
  ['files joined with their marks', '\ufeff{}\n\ufeff{}\n', ['{}', '{}']],
])('reads %s', async (_, input, bodies) => {
  expect(await read(input)).toEqual({ bodies });
});

test.each([
  ['bad JSON', '{}\r\n\r\n{a:1}\r\n{}', /line 3 is not valid JSON/],
  ['a truncated line', '{}\n{"a":1\n{}\n{}', /line 2 .* missing before the bracket on line 3/],
  ['an open string', '{}\n{"a":"b\n{}', /line 2 .* string is still open/],
  ['a truncated last line', '{}\n{"a":', /line 2 is not valid JSON/],
  ['a legacy code page', Buffer.from('{}\n"caf\xe9"\n', 'latin1'), /line 2 is not valid UTF-8/],
  ['a lone surrogate', Buffer.from('\ufeff{}\n"\ud800"\n', 'utf16le'), /line 2 is not valid UTF-16/],
  ['a bad element', '[\n{},\n\n  nope\n]', /line 4 is not valid JSON/],
  ['a trailing comma', '[\n{},\n]', /line 3 .* comma too many/],
  ['a truncated array', '[\n{},\n12', /line 3 is cut short/],
  ['text after the array', '[\n{}\n]\n{}', /line 4 is outside the array/],
])('names the line of %s, after giving the records before it', async (_, input, error) => {
  expect(await read(input)).toEqual({ bodies: ['{}'], error: expect.stringMatching(error) });
});

test('a record may be larger than the default MaxMessageSize, which a server can raise', async () => {
  const { bodies, error } = await read(`{}\n"${'x'.repeat(17 * 2 ** 20)}"`);
  expect([bodies.map((body) => body.length), error]).toEqual([[2, 17 * 2 ** 20 + 2], undefined]);
});

test('names the line of a record that no server could take, after giving the records before it', async () => {
  const mebibyte = Buffer.alloc(2 ** 20, 'x');
  const chunks = Readable.from([Buffer.from('a\n'), ...Array(257).fill(mebibyte)]);
  const bodies = [];
  const readAll = async () => {
    for await (const records of readRecords(chunks, 'binary', 'lines')) {
      for (const { bytes } of records) bodies.push(bytes.toString());
    }
  };
  await expect(readAll()).rejects.toThrow(/line 2 is larger than/);
  expect(bodies).toEqual(['a']);
});

test('an explicit format overrides detection', async () => {
  expect(await read('[1,2]\n', { format: 'lines' })).toEqual({ bodies: ['[1,2]'] });
  expect(await read('[\n1]', { format: 'whole' })).toEqual({ bodies: ['[\n1]'] });
});

test('other types are one message a line, and binary lines keep every byte', async () => {
  expect(await read('<a/>\r\n \r\n<b/>', { type: 'xml', chunkBytes: 1 })).toEqual({ bodies: ['<a/>', '<b/>'] });
  expect(await read([0xff, 0xfe, 13, 10, 32], { type: 'binary' })).toEqual({ bodies: ['\xff\xfe\r', ' '] });
});
