import { unpack } from '@millrace/base';
import { expect, test } from 'vitest';
import { packParts } from './pack-parts.ts';

test('a large state is encoded in small steps, and its large binaries are not copied', () => {
  const page = Buffer.alloc(5000, 7);
  const rows = Array.from({ length: 5000 }, (_, n) => ({ name: `s${n}`, body: Buffer.from([n]), nested: [n, null] }));
  const state = { rows, queues: [{ pages: [page], none: undefined, few: [1, 2] }], empty: [] };
  const work = packParts(state);
  const units = [];
  let step = work.next();
  for (; !step.done; step = work.next()) units.push(step.value);
  expect(unpack(Buffer.concat(step.value))).toEqual(state);
  expect(step.value).toContain(page);
  expect([units.length > rows.length, Math.max(...units)]).toEqual([true, 1]);
});
