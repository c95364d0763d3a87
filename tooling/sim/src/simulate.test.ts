import { expect, test } from 'vitest';
import { simulate } from './simulate.ts';

test('300 seeds keep every promise, and between them meet every fault', { timeout: 300_000 }, async () => {
  const failures = [];
  const met = new Set();
  for (let seed = 1; seed <= 300; seed++) {
    const { failure, counts } = await simulate(seed);
    if (failure) failures.push(failure);
    for (const what of Object.keys(counts)) met.add(what);
  }
  expect(failures).toEqual([]);
  const moments = ['a commit', 'a checkpoint', 'a roll', 'retention', 'recovery'];
  const faults = [
    ...moments.flatMap((moment) => [`power loss in ${moment}`, `process crash in ${moment}`]),
    ...['dropped', 'torn', 'reordered'].map((fate) => `unsynced write ${fate}`),
    'unsynced directory entry dropped',
    'failed write',
    'failed sync',
    'write met a full disk',
    'flipped bit',
    'connection cut',
    'connection stalled',
    'clock step',
    'server paused',
    'worker frozen',
    'worker killed',
    ...['connection cut', 'process crash', 'power loss', 'reload'].map((fault) => `${fault} in a purge`),
  ];
  const work = [
    'repair',
    'publishMany',
    'ackMany',
    'flow',
    'job failed by dependency_failed',
    'message replaced',
    'queue paused',
    'SOW pattern redefined',
    'segment removed',
    'publish refused',
    'ack-and-publish done',
    'expire done',
    'slice of a purge or redrive',
    'redrive',
    'reload with updates owed',
    'worker stopped',
    'suspect made',
    'lease journaled',
    'copy of a running job',
    ...['set', 'repeated', 'changed', 'retimed', 'deleted', 'fired', 'skipped'].map((what) => `schedule ${what}`),
    ...['succeeded', 'failed', 'timed out', 'aborted'].map((outcome) => `handler ${outcome}`),
  ];
  const expected = [...faults.map((what) => `fault: ${what}`), ...work.map((what) => `work: ${what}`)];
  expect(expected.filter((what) => !met.has(what))).toEqual([]);
});

test('a seed gives the same trace each time, and no two seeds share one', async () => {
  const seeds = Array.from({ length: 20 }, (_, index) => index + 1);
  const forwards = [];
  const backwards = [];
  for (const seed of seeds) forwards.push((await simulate(seed)).traceHash);
  for (const seed of [...seeds].reverse()) backwards.unshift((await simulate(seed)).traceHash);
  expect(backwards).toEqual(forwards);
  expect(new Set(forwards).size).toBe(seeds.length);
});
