import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DueTimes } from './due-times.ts';

function drain(times) {
  const order = [];
  while (times.size > 0) {
    order.push([times.earliest, times.earliestMs]);
    times.delete(times.earliest);
  }
  expect(times.earliestMs).toBe(Infinity);
  return order;
}

const inOrder = (entries) => [...entries].sort((a, b) => a[1] - b[1] || a[0] - b[0]);

test('the earliest is known through any changes and restarts', () => {
  const seq = fc.tuple(fc.constantFrom(0, 1000, 8170, 2 ** 40), fc.nat(70)).map(([base, offset]) => base + offset);
  const changes = fc.array(fc.tuple(fc.option(seq, { freq: 6 }), fc.option(fc.nat(9), { freq: 4 }), fc.nat(30)), {
    maxLength: 400,
    size: 'max',
  });
  fc.assert(
    fc.property(changes, (all) => {
      let times = new DueTimes();
      const model = new Map();
      for (const [given, dueMs, untilRestart] of all) {
        if (untilRestart === 0) times = new DueTimes(times.save());
        const chosen = given ?? inOrder(model)[0]?.[0] ?? 0;
        for (const target of [times, model]) dueMs === null ? target.delete(chosen) : target.set(chosen, dueMs);
        if (model.size > 0 && times.earliest !== inOrder(model)[0][0]) throw new Error(`It is not ${times.earliest}.`);
      }
      expect(drain(new DueTimes(times.save()))).toEqual(inOrder(model));
      expect(drain(times)).toEqual(inOrder(model));
    }),
    { seed: 1, numRuns: 100 },
  );
});

test('messages that are each due before the last come out newest first, also after a save', () => {
  const times = new DueTimes();
  const entries = Array.from({ length: 20_000 }, (_, seq) => [seq, -seq - 1]);
  for (const entry of entries) times.set(...entry);
  const loaded = new DueTimes(times.save());
  for (const each of [times, loaded]) expect(drain(each)).toEqual(entries.toReversed());
});
