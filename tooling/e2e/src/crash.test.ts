import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { scratch, serve, start, until } from './testing/processes.ts';

const { CRASH_INPUT, CRASH_CONFIG, CRASH_QUEUE: queue = 'Work' } = process.env;
const WORKER = fileURLToPath(new URL('testing/worker.js', import.meta.url));
const PATIENCE_MS = CRASH_INPUT ? 600_000 : 60_000;

const digest = (text) => createHash('sha1').update(text).digest('hex');
const generated = (id) => `{"id": ${2n ** 63n + BigInt(id)}, "note":"żółw 🐢 ${'x'.repeat(id % 400)}"}\n`;

/** A delivery that follows a confirmed ack in the log is an ack that came undone. */
function readLog(path) {
  const digests = new Map();
  const acked = new Set();
  const undone = [];
  let deliveries = 0;
  for (const line of readFileSync(path, 'latin1').split('\n')) {
    const [event, bookmark, hash] = line.split(' ');
    if (event === 'acked') acked.add(bookmark);
    if (event !== 'processed') continue;
    deliveries++;
    digests.set(bookmark, hash);
    if (acked.has(bookmark)) undone.push(bookmark);
  }
  return { digests, acked, undone, deliveries };
}

test('killing the server twice and a worker once loses, repeats and undoes nothing', {
  timeout: PATIENCE_MS,
}, async () => {
  const input = CRASH_INPUT
    ? readFileSync(CRASH_INPUT, 'utf8')
    : Array.from({ length: 20_000 }, (_, id) => generated(id)).join('');
  const lines = input.split('\n').slice(0, -1);
  const server = await serve(CRASH_CONFIG ? [resolve(CRASH_CONFIG)] : ['--queue', queue]);
  const log = join(scratch(), 'workers.log');
  const worker = (...args) => start([WORKER, server.url, queue, log, ...args]);
  const workers = [worker(), worker()];
  const victim = worker(String(Math.floor(lines.length / 20)));
  await Promise.all([...workers, victim].map((each) => each.printed(/ready/)));

  // The test feeds the publisher in parts, so each kill lands while the part just written is still in flight.
  const publisher = server.launch('publish', queue);
  let fed = 0;
  function feed(fraction) {
    const part = lines.slice(fed, Math.floor(lines.length * fraction));
    fed += part.length;
    return new Promise((written) => publisher.child.stdin.write(`${part.join('\n')}\n`, written));
  }
  await feed(0.3);
  await server.restart();
  await victim.printed(/reconnected/);
  await feed(0.55);
  await victim.printed(/reconnected\nholding/);
  await victim.kill();
  await feed(0.8);
  await server.restart();
  await feed(1);
  publisher.child.stdin.end();
  expect(await publisher.ended).toMatchObject({
    code: 0,
    stderr: expect.stringContaining(`Published ${lines.length} messages`),
  });

  await until(async () => {
    const { available, leased } = await server.queue(queue);
    return available + leased === 0;
  }, PATIENCE_MS);
  expect(workers.map(({ code }) => code)).toEqual([undefined, undefined]);
  await Promise.all(workers.map((each) => each.kill()));

  const { digests, acked, undone, deliveries } = readLog(log);
  expect(undone).toEqual([]);
  expect(acked.size).toBeGreaterThan(lines.length / 2);
  expect(digests.size).toBe(lines.length);
  expect(digest([...digests.values()].sort().join())).toBe(digest(lines.map(digest).sort().join()));

  const replay = await server.run(['replay', queue]);
  expect([replay.code, replay.stdout.length, digest(replay.stdout)]).toEqual([0, input.length, digest(input)]);
  if (CRASH_INPUT) console.log(`${lines.length} records, ${deliveries - digests.size} processed again after a kill`);
});
