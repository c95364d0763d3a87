import { expect, test } from 'vitest';
import { bodies, body, json, keyed, publish, text } from './testing/tables.ts';

test('the last message for each key is kept byte for byte', () => {
  const table = keyed({ keys: ['/id', '/desk'] });
  publish(table, { id: 1, desk: 'a' });
  publish(table, { id: 1, desk: 'b' });
  const { key } = publish(table, '{ "id": 1.0, "desk": "a" }');
  expect(table.size).toBe(2);
  expect(text(table.get(key).subject.bytes)).toBe('{ "id": 1.0, "desk": "a" }');
});

test('a message with no key or a broken body is refused by name', () => {
  expect(() => publish(keyed(), { id: '' })).toThrow(/lacks the key \/id/);
  expect(() => publish(keyed(), '{"id":')).toThrow(/cannot be parsed as json/);
  expect(keyed().keyOf(json({}))).toBeUndefined();
});

test('a delta merges into the stored record or an earlier one of its batch, and is otherwise a publish', () => {
  const table = keyed();
  expect(text(publish(table, '{"id":1, "n":{"a":1}}', { delta: true }).subject.bytes)).toBe('{"id":1, "n":{"a":1}}');
  const first = table.prepare(json({ id: 1, n: { b: 2 } }), true);
  const second = table.prepare(json({ id: 1, c: 3 }), true, new Map([[first.key, first.subject]]));
  expect(body(second)).toEqual({ id: 1, n: { a: 1, b: 2 }, c: 3 });
  expect(bodies(table)).toEqual([{ id: 1, n: { a: 1 } }]);
});

test('preprocessing runs in order, before the key, and spares what a delta leaves out', () => {
  const table = keyed({ preprocessing: ['UPPER(/s) AS /id', "CONCAT(/id, '!') AS /tag", '/q * 2 AS /twice'] });
  publish(table, { s: 'a', q: 2 });
  publish(table, { s: 'A' }, { delta: true });
  expect(bodies(table)).toEqual([{ s: 'A', q: 2, id: 'A', tag: 'A!', twice: 4 }]);
  expect(() => keyed({ preprocessing: ['SUM(/q) AS /q'] })).toThrow(/view/);
});

test('only the newest deadline of a key counts, and due keys come earliest first within the budget', () => {
  const table = keyed();
  for (const [id, expiresAtMs] of [
    [1, 5],
    [1, 50],
    [2, 20],
    [3, 10],
    [4, 1],
    [4, null],
    [5, 2],
  ]) {
    publish(table, { id }, { expiresAtMs });
  }
  table.delete('5', 'deleted');
  expect(table.nextExpiryMs).toBe(10);
  expect(table.dueKeys(20, 1)).toEqual(['3']);
  expect(table.dueKeys(20, 9)).toEqual(['2']);
  expect(table.dueKeys(50, 9)).toEqual(['1']);
  expect(table.nextExpiryMs).toBe(Infinity);
});
