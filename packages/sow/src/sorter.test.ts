import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Sorter } from './index.ts';
import { body, keyed, publish } from './testing/tables.ts';

test('a sorter gives the top of a stable sort', () => {
  const values = fc.array(fc.nat(5), { maxLength: 40, size: 'max' });
  const property = fc.property(values, fc.option(fc.nat(12), { nil: undefined }), (quantities, topN) => {
    const records = quantities.map((q, id) => ({ id, q }));
    const sorter = new Sorter('/q DESC', topN);
    const table = keyed();
    for (const record of records) sorter.add(publish(table, record), 0);
    const sorted = [];
    for (let row = sorter.next(); row; row = sorter.next()) sorted.push(body(row));
    expect(sorted).toEqual(records.toSorted((a, b) => b.q - a.q).slice(0, topN));
  });
  fc.assert(property, { seed: 1 });
});
