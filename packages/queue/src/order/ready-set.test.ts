import fc from 'fast-check';
import { expect, test } from 'vitest';
import { NONE } from '../packed/seq-set.ts';
import { LAST_RANK, ReadySet } from './ready-set.ts';

const rankOf = (seq) => (seq % 5 === 0 ? undefined : (seq * 7919) % 13);

test('the head is the lowest rank and then the oldest, through runs of adds and deletes that span many heaps', () => {
  const step = fc.tuple(fc.constantFrom('add', 'delete', 'take'), fc.nat(20_000), fc.nat(9000));
  const check = (steps) => {
    const ready = new ReadySet(rankOf);
    const model = new Set<number>();
    const inOrder = () => [...model].sort((a, b) => (rankOf(a) ?? LAST_RANK) - (rankOf(b) ?? LAST_RANK) || a - b);
    for (const [action, first, count] of steps) {
      const seqs = action === 'take' ? inOrder().slice(0, count) : Array.from({ length: count }, (_, i) => first + i);
      const heads = seqs.map((seq) => {
        const { head } = ready;
        for (const target of [ready, model]) action === 'add' ? target.add(seq) : target.delete(seq);
        return head;
      });
      if (action === 'take') expect(heads).toEqual(seqs);
      expect(ready.head).toBe(inOrder()[0] ?? NONE);
    }
  };
  fc.assert(fc.property(fc.array(step, { minLength: 8, maxLength: 14 }), check), { seed: 1, numRuns: 25 });
});
