import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Follower } from './index.ts';
import { keyed, publish, rowsOf } from './testing/tables.ts';

test('a follower has no gap or repeat while the table changes', () => {
  const steps = fc.array(fc.tuple(fc.constantFrom('put', 'delete', 'next'), fc.nat(9)), { maxLength: 50, size: 'max' });
  const property = fc.property(steps, (actions) => {
    const table = keyed();
    for (let id = 0; id < 7; id++) publish(table, { id });
    const copy = new Map();
    const take = ({ before, after }) => {
      const { key } = before ?? after;
      expect(copy.get(key)).toBe(before);
      if (after) copy.set(key, after);
      else copy.delete(key);
    };
    const follower = new Follower(table, take);
    for (const [action, id] of [...actions, ...Array(8).fill(['next'])]) {
      if (action === 'put') publish(table, { id });
      else if (action === 'delete') table.delete(String(id), 'deleted');
      else {
        const after = follower.next();
        if (after) take({ after });
      }
    }
    expect(follower.done).toBe(true);
    expect(copy.size).toBe(table.size);
    for (const row of rowsOf(table)) expect(copy.get(row.key)).toBe(row);
    follower.stop();
    expect(copy.has(publish(table, { id: 99 }).key)).toBe(false);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});
