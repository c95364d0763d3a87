import { execFile } from 'node:child_process';
import { dirname } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { report } from './report.ts';
import { STANDARD } from './shape.ts';
import { Arrivals } from './workloads/arrivals.ts';
import { timeJobs } from './workloads/job-workloads.ts';
import { payload, payloadsOf } from './workloads/payload.ts';

const main = fileURLToPath(new URL('../dist/main.js', import.meta.url));

test('every payload is as long as its shape says', () => {
  for (const id of [0, 9, 10, 9_999_999]) expect(JSON.stringify(payload(id))).toHaveLength(256);
  expect(JSON.stringify(payloadsOf({ ...STANDARD, routing: 'content', queues: 10 })(123))).toHaveLength(256);
  expect(JSON.stringify(payloadsOf({ ...STANDARD, bodyBytes: 16_384 })(123))).toHaveLength(16_384);
});

test('a repeated or changed message fails the run, and a missing one keeps it from ending', async () => {
  const arrivals = new Arrivals(2);
  arrivals.add(payload(0));
  const state = () => Promise.race([arrivals.complete.then(() => 'complete'), nextTurn('waiting')]);
  expect(() => arrivals.add(payload(0))).toThrow('twice');
  expect(() => arrivals.add({ id: 1, text: '' })).toThrow('changed');
  expect(await state()).toBe('waiting');
  arrivals.add(payload(1));
  expect(await state()).toBe('complete');
});

test('the report gives medians, ranges and their ratio', () => {
  const runs = (...rates) => rates.map((rate) => ({ rate }));
  const text = report(new Map(Object.entries({ a: runs(900, 100, 300), b: runs(100, 200) })));
  expect(text).toMatch(/a +median +300 +range 100 to 900\n +b +median +150 .*\n +a \/ b = 2.00/);
});

test('the chart scales each median to the largest and shows its label', () => {
  const text = report(new Map(Object.entries({ a: [{ rate: 400 }], b: [{ rate: 100 }] })), { b: 'syncs first' });
  expect(text).toMatch(/a +█{40} +400\n +b +█{10} +100 +syncs first/);
});

test('a peer that is not installed is named and skipped', async () => {
  const { stdout } = await promisify(execFile)(
    process.execPath,
    [main, '--system', 'millrace', 'redis', '--messages', '1234', '--rounds', '1'],
    {
      env: { ...process.env, PATH: '/nonexistent' },
    },
  );
  expect(stdout).toContain('Skipping redis: redis-server is not on the PATH');
  expect(stdout).toMatch(/messages\/s\n +millrace +median +[1-9]/);
});

const mistaken = (...args) =>
  promisify(execFile)(process.execPath, [main, '--messages', '1', '--rounds', '1', ...args]);

test.each([
  [['--redis-server', `${main}.absent`], /There is no file at .*absent/],
  [['--redis-server', dirname(main)], /dist is a directory/],
  [['--nats-server', fileURLToPath(import.meta.url)], /main.test.ts is not executable/],
  [['--redis-server', process.execPath], /some other program: it answers --version with "v\d/],
  [['--rabbitmq-server', process.execPath], /RabbitMQ is not in/],
  [['--dir', main], /Cannot keep data in .*main.js/],
  [['--rounds', '1000000000'], /from 1 to 999999999/],
])('a wrong flag is named before anything runs: %j', async (args, cause) => {
  await expect(mistaken(...args)).rejects.toMatchObject({ code: 1, stdout: '', stderr: expect.stringMatching(cause) });
});

test('a scenario that starts Millrace in its own way is not reported under the name of another system', async () => {
  const stdout = expect.stringContaining('Skipping followers: this scenario is for millrace alone');
  await expect(mistaken('stalls', '--system', 'followers')).rejects.toMatchObject({ code: 1, stdout });
});

test('the help lists the scenarios', async () => {
  expect((await promisify(execFile)(process.execPath, [main, '--help'])).stdout).toContain('"half-peak"');
});

test.each([
  ['filtered', 'messages/s'],
  ['five-queues', 'messages/s'],
  ['many-clients', 'messages/s'],
  ['many-queues', 'messages/s'],
  ['deep-drain', 'messages/s'],
  ['half-peak', 'p99 ms'],
  ['stalls', 'ms, prioritised purge'],
  ['unmatched', 'behind / none'],
  ['view', 'join large / small'],
  ['overhead', 'live bytes a message, distinct priorities'],
  ['ordinary-50', 'server CPU µs a message'],
  ['deep-priority', 'large / small'],
  ['many-filters', 'large / small'],
  ['wide-pattern', 'large / small'],
  ['large-steps', 'ms, checkpoint with flows'],
  ['fair-keys', 'CPU µs a delivery, large / small'],
  ['schedules', 'CPU µs a firing, large / small'],
  ['flow-parts', 'µs a part in results\\(\\), large / small'],
  ['results', 'heap growth as % of the results'],
])('the %s scenario checks its results and reports its figure', async (scenario, figure) => {
  const { stdout } = await promisify(execFile)(process.execPath, [
    main,
    scenario,
    '--system',
    'millrace',
    '--messages',
    '234',
    '--rounds',
    '1',
  ]);
  expect(stdout).toMatch(new RegExp(`${figure}\\n +millrace +median +-?\\d`));
});

test.each(['request', 'flow'])(
  'the %s scenario compares Millrace with BullMQ, and skips a peer without results',
  async (scenario) => {
    const flags = ['--system', 'millrace', 'redis', 'bullmq', '--messages', '234', '--rounds', '1'];
    const { stdout } = await promisify(execFile)(process.execPath, [main, scenario, ...flags]);
    expect(stdout).toContain('Skipping redis: it has no results or flows');
    for (const figure of ['p50 ms, one at a time', `${scenario}s/s, 100 in flight`]) {
      expect(stdout).toMatch(
        new RegExp(`${figure}\\n +millrace +median .*\\n +bullmq +median .*\\n +millrace / bullmq = \\d`),
      );
    }
  },
);

test('a flow that leaves out a step fails the run', async () => {
  const system = {
    connectJobs: async (_address, _concurrency, step) => ({ flow: async (data) => step(data, step(data)) }),
  };
  await expect(timeJobs(system, '', 'flow', { messages: 2, shape: STANDARD })).rejects.toThrow(
    'The result of flow 0 is',
  );
});
