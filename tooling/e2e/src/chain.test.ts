import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { serve, start, until } from './testing/processes.ts';

const { CHAIN_MESSAGES } = process.env;
const MESSAGES = Number(CHAIN_MESSAGES ?? 20_000);
const WORKER = fileURLToPath(new URL('testing/chain-worker.js', import.meta.url));
const PATIENCE_MS = 120_000 + 2 * MESSAGES;
/** In each round a worker of each step is killed, and then the server. */
const ROUNDS = 6;
const PARTS = 3 * ROUNDS + 1;

/** Two workers that move messages from a queue to a topic, and how far they have come. */
function startStep(server, queue, topic) {
  const step = {
    handled: 0,
    reached: 0,
    workers: [],
    async killBusyWorker() {
      const victim = busy;
      expect(await victim.kill()).toMatchObject({ code: 'SIGKILL' });
      step.workers[step.workers.indexOf(victim)] = hire();
    },
  };
  let busy = null;
  function hire() {
    const worker = start([WORKER, server.url, queue, topic]);
    createInterface({ input: worker.child.stdout }).on('line', (id) => {
      step.handled++;
      step.reached = Math.max(step.reached, Number(id));
      busy = worker;
    });
    return worker;
  }
  step.workers.push(hire(), hire());
  return step;
}

test('a chain of two queues yields each input once, however often the server and the workers are killed', {
  timeout: PATIENCE_MS,
}, async () => {
  if (!Number.isInteger(MESSAGES) || MESSAGES < 1000) throw new Error('Set CHAIN_MESSAGES to 1000 or more.');
  const server = await serve(['--queue', 'A', '--queue', 'B', '--queue', 'Output']);
  const steps = [startStep(server, 'A', 'B'), startStep(server, 'B', 'Output')];
  const publisher = server.launch('publish', 'A');

  // The input comes in parts, and a kill waits until a step is into the newest, so that it finds work in flight.
  let fed = 0;
  async function advance(step) {
    const count = Math.min(Math.ceil(MESSAGES / PARTS), MESSAGES - fed);
    const mark = fed + count / 4;
    publisher.child.stdin.write(Array.from({ length: count }, () => `{"id":${fed++},"path":[]}\n`).join(''));
    await until(() => step.reached >= mark, PATIENCE_MS);
  }
  for (let round = 0; round < ROUNDS; round++) {
    for (const step of steps) {
      await advance(step);
      await step.killBusyWorker();
    }
    await advance(steps[round % 2]);
    await server.restart();
  }
  await advance(steps[1]);
  publisher.child.stdin.end();
  expect(await publisher.ended).toMatchObject({ code: 0 });

  for (const queue of ['A', 'B']) {
    await until(async () => {
      const { available, leased, delayed } = await server.queue(queue);
      return available + leased + delayed === 0;
    }, PATIENCE_MS);
  }
  for (const { code, stderr } of steps.flatMap((step) => step.workers)) expect(code, stderr).toBeUndefined();
  await server.restart();

  for (const [topic, path] of Object.entries({ B: ['A'], Output: ['A', 'B'] })) {
    const { code, stdout } = await server.run(['replay', topic]);
    const lines = stdout.split('\n').slice(0, -1);
    const found = new Set(lines);
    const missing = Array.from({ length: MESSAGES }, (_, id) => JSON.stringify({ id, path })).filter(
      (line) => !found.has(line),
    );
    expect({ topic, code, count: lines.length, missing }).toEqual({ topic, code: 0, count: MESSAGES, missing: [] });
  }
  const repeats = steps.map(({ handled }) => handled - MESSAGES);
  expect(Math.max(...repeats), 'the kills must have interrupted some work').toBeGreaterThan(0);
  if (CHAIN_MESSAGES)
    console.log(`${MESSAGES} messages; the steps handled ${repeats.join(' and ')} again after a kill`);
});
