import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RunHeap } from './run-heap.ts';
import { SeqMap } from './seq-map.ts';
import { NONE, SeqSet } from './seq-set.ts';

const seed = 20260101;
const start = fc
  .tuple(fc.constantFrom(0, 60_000, 2 ** 32 - 3000, 2 ** 45), fc.nat(9000))
  .map(([base, offset]) => base + offset);
const change = (countMax) =>
  fc.record({
    add: fc.boolean(),
    start,
    count: fc.nat(countMax),
    stride: fc.integer({ min: 1, max: 3 }),
    reload: fc.boolean(),
  });
const seqsOf = ({ start, count, stride }) => Array.from({ length: count }, (_, i) => start + i * stride);

test('a SeqSet agrees with a Set, as its chunks change form and are saved', () => {
  fc.assert(
    fc.property(fc.array(change(9000), { minLength: 4, maxLength: 12 }), (changes) => {
      let set = new SeqSet();
      const model = new Set();
      for (const step of changes) {
        const wrong = seqsOf(step).filter((seq) => {
          if (set.has(seq) !== model.has(seq)) return true;
          return step.add ? set.add(seq) !== model.size < model.add(seq).size : set.delete(seq) !== model.delete(seq);
        });
        expect(wrong).toEqual([]);
        if (step.reload) set = set.clone();
        const sorted = [...model].sort((a, b) => a - b);
        expect([set.size, set.next(step.start)]).toEqual([model.size, sorted.find((seq) => seq >= step.start) ?? NONE]);
        expect([...set].join()).toBe(sorted.join());
      }
    }),
    {
      seed,
      numRuns: 40,
      examples: [
        [[true, false, true].map((add, i) => ({ add, start: 0, count: 5000 - i * 100, stride: 1, reload: true }))],
      ],
    },
  );
});

test('a SeqSet agrees with a Set as it keeps running dry', () => {
  const seqs = [0, 1, 70_000, 2 ** 40];
  const steps = fc.array(fc.tuple(fc.constantFrom('add', 'delete', 'delete', 'save'), fc.constantFrom(...seqs)), {
    maxLength: 40,
    size: 'max',
  });
  fc.assert(
    fc.property(steps, (changes) => {
      const set = new SeqSet();
      const model = new Set();
      for (const [op, seq] of changes) {
        if (op === 'save') expect([...set.clone()]).toEqual([...set]);
        else expect(set[op](seq)).toBe(op === 'add' ? model.size < model.add(seq).size : model.delete(seq));
        const sorted = seqs.filter((each) => model.has(each));
        expect([set.size, [...set], seqs.filter((each) => set.has(each))]).toEqual([model.size, sorted, sorted]);
      }
    }),
    { seed },
  );
});

test('a SeqSet keeps a dense run at a bit a message', () => {
  const set = new SeqSet();
  for (let seq = 0; seq < 2 ** 20; seq++) set.add(seq);
  expect(set.save().reduce((bytes, [, , members]) => bytes + members.length, 0)).toBe(2 ** 17);
});

test('a SeqMap agrees with a Map', () => {
  fc.assert(
    fc.property(fc.array(change(2000), { minLength: 4, maxLength: 12 }), (changes) => {
      let map = new SeqMap();
      const model = new Map();
      for (const [value, step] of changes.entries()) {
        for (const target of [map, model]) {
          for (const seq of seqsOf(step)) step.add ? target.set(seq, value) : target.delete(seq);
        }
        if (step.reload) map = SeqMap.load(map.save());
        expect(map.size).toBe(model.size);
        expect(changes.flatMap(seqsOf).filter((seq) => map.get(seq) !== model.get(seq))).toEqual([]);
      }
    }),
    { seed, numRuns: 40 },
  );
});

test('what a SeqMap has saved stays as it was', () => {
  const map = new SeqMap();
  for (const seq of [1, 2, 5000]) map.set(seq, seq);
  const saved = map.save();
  map.delete(1);
  map.set(5000, 0);
  expect([1, 2, 5000].map((seq) => SeqMap.load(saved).get(seq))).toEqual([1, 2, 5000]);
});

test('a RunHeap gives what it retains in order of key and then number', () => {
  fc.assert(
    fc.property(
      fc.array(fc.tuple(fc.nat(5), fc.integer({ min: 1, max: 4 }), fc.boolean()), { maxLength: 200, size: 'max' }),
      (runs) => {
        const heap = new RunHeap();
        const kept = [];
        let next = 1;
        for (const [key, count, keep] of runs) {
          const first = keep ? next : next + 10_000;
          heap.push(key, first, count);
          for (let i = 0; keep && i < count; i++) kept.push([key, first + i]);
          next += count;
        }
        heap.retain((first) => first < 10_000);
        const drained = [];
        for (const loaded = RunHeap.load(heap.save()); loaded.size > 0; loaded.shift())
          drained.push([loaded.key, loaded.first]);
        expect(drained).toEqual(kept.sort((a, b) => a[0] - b[0] || a[1] - b[1]));
      },
    ),
    { seed },
  );
});
