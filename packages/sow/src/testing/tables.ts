import { Subject } from '@millrace/expression';
import { KeyedTable, View } from '../index.ts';

export const text = (bytes) => Buffer.from(bytes).toString();
export const body = (row) => JSON.parse(text(row.subject.bytes));
export const bodies = (table) => rowsOf(table).map(body);
export const json = (value, timeMs = 0) =>
  new Subject('json', Buffer.from(typeof value === 'string' ? value : JSON.stringify(value)), 'A', timeMs);
export const keyed = (overrides = {}) =>
  new KeyedTable({ name: 'A', messageType: 'json', keys: ['/id'], preprocessing: [], ...overrides });

let version = 0;

export function publish(table, value, { delta = false, expiresAtMs = null, timeMs = 0 } = {}) {
  const row = { ...table.prepare(json(value, timeMs), delta), seq: 0, version: ++version };
  table.put(row, expiresAtMs);
  return row;
}

/** A view that loads its sources, last first, and then follows them. */
export function viewOver(tables, definition, options) {
  const sources = tables.map((table) => table.name);
  const defaults = { name: 'V', messageType: 'json', sources, joins: [], grouping: [], filter: null };
  const view = new View({ ...defaults, ...definition }, options);
  for (const [index, table] of [...tables.entries()].reverse()) {
    for (const after of rowsOf(table)) Array.from(view.apply(index, { after }) ?? []);
    table.listen((change) => Array.from(view.apply(index, change) ?? []));
  }
  Array.from(view.flush(0));
  return view;
}

export function rowsOf(table) {
  const rows = [];
  const cursor = table.cursor();
  for (let row = cursor.next(); row; row = cursor.next()) rows.push(row);
  return rows;
}
