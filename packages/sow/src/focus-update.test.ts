import { compileFilter } from '@millrace/expression';
import { expect, test } from 'vitest';
import { focusUpdate } from './index.ts';
import { keyed, publish, text } from './testing/tables.ts';

function update(before, after, filter = '/q > 0') {
  const table = keyed();
  const row = (fields) => fields && publish(table, { id: 1, ...fields });
  const change = { before: row(before), after: row(after), reason: after ? undefined : 'expired' };
  const result = focusUpdate(table, change, { filter: compileFilter(filter), delta: true, nowMs: 0 });
  return result && [result.kind, result.reason ?? JSON.parse(text(result.bytes))];
}

test('a delta has the changed fields and the key', () => {
  expect(update({ q: 1, a: 1 }, { q: 2, a: 1 })).toEqual(['delta', { id: 1, q: 2 }]);
});

test('a record comes whole when it enters focus or loses a field', () => {
  expect(update({ q: 0, a: 1 }, { q: 2, a: 1 })).toEqual(['record', { id: 1, q: 2, a: 1 }]);
  expect(update({ q: 1, a: 1 }, { q: 1 })).toEqual(['record', { id: 1, q: 1 }]);
});

test('only a record that was in focus goes out of it', () => {
  expect(update({ q: 1 }, { q: 0 })).toEqual(['oof', 'match']);
  expect(update({ q: 1 }, undefined)).toEqual(['oof', 'expired']);
  expect(update({ q: 0 }, undefined)).toBeUndefined();
});

test('a filter that reads the clock errs towards whole records and spare notices', () => {
  expect(update({ q: 1 }, { q: 2 }, '/q > UNIX_TIMESTAMP()')[0]).toBe('record');
  expect(update({ q: 0 }, { q: 0 }, '/q > UNIX_TIMESTAMP()')).toEqual(['oof', 'match']);
});
