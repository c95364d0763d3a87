import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bodies, body, keyed, publish, rowsOf, viewOver } from '../testing/tables.ts';

test('a total exists over an empty source, and announces only real changes, at a flush', () => {
  const table = keyed();
  const view = viewOver([table], { projection: ['COUNT(/id) AS /n', 'SUM(/q) AS /sum', 'AVG(/q) AS /avg'] });
  const seen = [];
  view.listen(({ after }) => seen.push(body(after)));
  expect(bodies(view)).toEqual([{ n: 0, sum: 0, avg: null }]);
  publish(table, { id: 1, q: 0.1 });
  expect(seen).toEqual([]);
  Array.from(view.flush(1));
  publish(table, { id: 1, q: 0.1, other: 1 });
  Array.from(view.flush(2));
  table.delete('1', 'deleted');
  Array.from(view.flush(3));
  expect(seen).toEqual([
    { n: 1, sum: 0.1, avg: 0.1 },
    { n: 0, sum: 0, avg: null },
  ]);
});

test('with no grouping or aggregate each row is projected, at its own time', () => {
  const table = keyed();
  const view = viewOver([table], { projection: ['/id', 'UNIX_TIMESTAMP() AS /at'] });
  for (const id of [1, 2, 3]) publish(table, { id }, { timeMs: id * 1000 });
  table.delete('2', 'deleted');
  Array.from(view.flush(9000));
  expect(bodies(view)).toEqual([
    { id: 1, at: 1 },
    { id: 3, at: 3 },
  ]);
});

test('grouped fields are the key paths, and may stand beside an aggregate', () => {
  const table = keyed();
  publish(table, { id: 1, g: 2, h: 'a', q: 5 });
  const projection = ['[A]./g', 'UPPER(/h) AS /upper', '/g * SUM(/q) AS /x'];
  const view = viewOver([table], { projection, grouping: ['/g', 'UPPER(/h)'] });
  expect(view.keyPaths).toEqual(['/g', '/upper']);
  expect(bodies(view)).toEqual([{ g: 2, upper: 'A', x: 10 }]);
});

test('past its limit a view keeps its groups right and takes no more', () => {
  const table = keyed();
  const view = viewOver([table], { projection: ['/g', 'SUM(/id) AS /s'], grouping: ['/g'] }, { groupsMax: 2 });
  for (const [id, g] of [
    [1, 'a'],
    [2, 'b'],
    [3, 'c'],
    [4, 'a'],
    [2, 'b'],
    [3, 'a'],
  ]) {
    publish(table, { id, g });
    Array.from(view.flush(0));
    expect(view.overflowed).toBe(table.size > 2);
  }
  expect(bodies(view)).toEqual([
    { g: 'a', s: 8 },
    { g: 'b', s: 2 },
  ]);
});

test.each([
  [{ projection: [] }, /needs a projected field/],
  [{ sources: ['A', 'B'] }, /no join that leads from "A" to "B"/],
  [{ joins: ['[A]./x = [Z]./x'] }, /"Z"/],
  [{ messageType: 'binary' }, /binary/],
  [{ filter: '/a >' }, /column/],
])('a wrong definition is refused: %j', (definition, message) => {
  expect(() => viewOver([keyed()], { projection: ['/id'], ...definition })).toThrow(message);
});

const same = (a, b) => a != null && b != null && String(a) === String(b);
const shapes = {
  'one source': { joins: [], matches: [] },
  'two conditions': {
    joins: ['[A]./x = [B]./x', '[B].[/y]=[A].[/y]'],
    matches: [([a], b) => same(a.x, b.x) && same(a.y, b.y)],
  },
  star: {
    joins: ['[A]./x = [B]./x', '[A]./y = [C]./y'],
    matches: [([a], b) => same(a.x, b.x), ([a], c) => same(a.y, c.y)],
  },
  chain: {
    joins: ['[B]./y = [C]./y', '[A]./x = [B]./x'],
    matches: [([a], b) => same(a.x, b.x), ([, b], c) => same(b?.y, c.y)],
  },
};

function computeAfresh(tables, matches) {
  const [left, ...others] = tables.map((table) =>
    rowsOf(table)
      .sort((a, b) => a.version - b.version)
      .map(body),
  );
  let tuples = left.map((record) => [record]);
  for (const [index, records] of others.entries()) {
    tuples = tuples.flatMap((tuple) => {
      const found = records.filter((record) => matches[index](tuple, record));
      return (found.length > 0 ? found : [undefined]).map((record) => [...tuple, record]);
    });
  }
  return ['a', 'b'].flatMap((g) => {
    const members = tuples.filter(([a]) => a.g === g && a.q !== 3);
    if (members.length === 0) return [];
    const values = members.map((tuple) => tuple.at(-1)?.q).filter((q) => q != null);
    const some = (value) => (values.length > 0 ? value : null);
    return {
      g,
      n: members.length,
      sum: Number(values.reduce((sum, q) => sum + BigInt(q * 2 ** 60), 0n)) / 2 ** 60,
      min: some(Math.min(...values)),
      max: some(Math.max(...values)),
      distinct: new Set(values).size,
      any: some(values.at(-1)),
      latest: members.at(-1)[0].id,
    };
  });
}

const link = fc.constantFrom(1, '1', 2, null);
const q = fc.constantFrom(0.1, 0.2, -0.3, 3, 7, 1e18, -1e18, null);
const record = fc.record({ id: fc.nat(4), g: fc.constantFrom('a', 'b'), x: link, y: link, q });
const steps = fc.array(fc.tuple(fc.nat(2), fc.nat(3), fc.boolean(), record), { maxLength: 60, size: 'max' });

test.each(Object.keys(shapes))('a view, and a view over it, equal a fresh computation: %s', (shape) => {
  const { joins, matches } = shapes[shape];
  const names = ['A', 'B', 'C'].slice(0, matches.length + 1);
  const aggregates = { sum: 'SUM', min: 'MIN', max: 'MAX', distinct: 'COUNT_DISTINCT', any: 'ANY' };
  const fields = Object.entries(aggregates).map(([path, name]) => `${name}([${names.at(-1)}]./q) AS /${path}`);
  const projection = ['/g', 'COUNT(/id) AS /n', '/id AS /latest', ...fields];
  const definition = { joins, projection, grouping: ['/g'], filter: '/q IS NULL OR /q != 3' };
  const sorted = (view) => bodies(view).sort((a, b) => a.g.localeCompare(b.g));
  const property = fc.property(steps, (actions) => {
    const tables = names.map((name) => keyed({ name }));
    const view = viewOver(tables, definition);
    const outer = viewOver([view], { name: 'W', projection: ['SUM(/n) AS /n'] });
    for (const [source, action, flush, value] of actions) {
      const table = tables[source % tables.length];
      if (action === 0) table.delete(String(value.id), 'deleted');
      else publish(table, value);
      if (!flush) continue;
      Array.from(view.flush(0));
      Array.from(outer.flush(0));
      const expected = computeAfresh(tables, matches);
      expect(sorted(view)).toEqual(expected);
      expect(bodies(outer)).toEqual([{ n: expected.reduce((sum, { n }) => sum + n, 0) }]);
    }
    Array.from(view.flush(0));
    const fresh = viewOver(tables, definition);
    expect(fresh.size).toBe(view.size);
    const bytesByKey = (table) => new Map(rowsOf(table).map(({ key, subject }) => [key, subject.bytes]));
    expect(bytesByKey(view)).toEqual(bytesByKey(fresh));
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});
