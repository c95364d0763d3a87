import { execFileSync } from 'node:child_process';
import { beforeAll, expect, test } from 'vitest';
import { TARGETS } from './targets.ts';
import { watch } from './watch.ts';

const WORKER = new URL('../dist/worker.js', import.meta.url);

beforeAll(() => void execFileSync(process.execPath, ['build.js'], { cwd: new URL('..', import.meta.url) }));

test.each(Object.keys(TARGETS))('%s accepts some inputs, refuses others, and survives all', async (target) => {
  const inputs = target === 'journal' ? 60 : 500;
  const { tried, accepted, failure } = await watch(WORKER, { target, seed: 1, inputs });
  expect(failure).toBeUndefined();
  expect(tried).toBe(inputs);
  expect(accepted).toBeGreaterThan(0);
  expect(accepted).toBeLessThan(inputs);
});

test.each([
  ['hang', 'for (;;);'],
  ['crash', 'null.field;'],
])('a %s is reported with its input', async (kind, code) => {
  const source = `import { workerData as job } from 'node:worker_threads'; job.latest[0] = 9; job.progress.set([1, 1]); ${code}`;
  const script = new URL(`data:text/javascript,${encodeURIComponent(source)}`);
  const { failure } = await watch(script, { target: kind, seed: 1, inputs: 1 }, 1000);
  expect(failure).toEqual({ reason: expect.stringContaining(`${kind}:`), input: Buffer.of(9) });
});
