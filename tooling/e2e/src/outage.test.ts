import { setTimeout as pause } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { clientOf, figuresOf, held, times } from './testing/load.ts';
import { serve, start, until } from './testing/processes.ts';

const CLOSING_CLIENT = fileURLToPath(new URL('testing/closing-client.js', import.meta.url));
const SLOW_WORKER = fileURLToPath(new URL('testing/slow-worker.js', import.meta.url));
const HEARTBEAT_MS = 100;

describe.each([
  ['killed', (run) => run.kill(), (server) => server.restart()],
  ['frozen', (run) => run.child.kill('SIGSTOP'), (server) => server.process.child.kill('SIGCONT')],
])('with the server %s', (_, stop, resume) => {
  test('a client that gives up before it ever connects lets its process exit', async () => {
    const server = await serve();
    await stop(server.process);
    const run = start([CLOSING_CLIENT, server.url, 'connecting']);
    await until(() => run.code !== undefined, 15_000);
    expect(await run.ended).toEqual({ code: 0, stdout: 'aborted\n', stderr: '' });
  });

  test('a client that is closed settles its calls and lets its process exit', async () => {
    const server = await serve();
    const run = start([CLOSING_CLIENT, server.url, 'connected']);
    await run.printed(/ready/);
    await stop(server.process);
    run.child.stdin.end();
    await until(() => run.code !== undefined, 15_000);
    const stdout = expect.stringMatching(/^ready\n(closed|unreachable|outcome_unknown)\n$/);
    expect(await run.ended).toEqual({ code: 0, stdout, stderr: '' });
  });

  test('workers notice, and resume by themselves when it is back', async () => {
    const server = await serve();
    const clients = await Promise.all(times(2, () => clientOf(server, { heartbeatMs: HEARTBEAT_MS })));
    const received = [[], []];
    for (const [worker, client] of clients.entries()) {
      await client.consume('Work', ({ data }) => received[worker].push(data.id), { filter: `/worker = ${worker}` });
    }
    const publish = (id) => Promise.all(clients.map((client, worker) => client.publish('Work', { id, worker })));
    await publish(1);
    await until(async () => (await held(server)) === 0);
    await Promise.all(clients.map((client) => client.flush()));

    const noticed = clients.map((client) => new Promise((resolve) => client.on('disconnected', resolve)));
    await stop(server.process);
    await Promise.all(noticed);
    const published = publish(2);
    // The outage lasts for as many heartbeats as a minute does by default.
    await pause(20 * HEARTBEAT_MS);
    await resume(server);
    await published;
    await until(async () => (await held(server)) === 0);
    expect(received).toEqual(times(2, () => [1, 2]));
  });
});

// A killed worker's job returns with its connection, long before its lease ends. A frozen one keeps it until then.
test.each([
  ['SIGKILL', 600_000],
  ['SIGSTOP', 2000],
])('a job whose worker gets %s midway is delivered exactly once more', async (signal, leaseMs) => {
  const server = await serve();
  const client = await clientOf(server);
  const queue = await client.defineQueue('Slow', { leaseMs, leaseGraceMs: null });
  const figures = () => figuresOf(client, 'Slow');
  const { bookmark } = await queue.publish({ id: 1 });
  const victim = start([SLOW_WORKER, server.url]);
  await victim.printed(/working on delivery 1/);
  const deliveries = [];
  await queue.consume((message) => deliveries.push([message.bookmark, message.deliveryCount]));
  expect(await figures()).toMatchObject({ available: 0, leased: 1 });

  victim.child.kill(signal);
  await until(async () => (await figures()).totals.acked === 1, 20_000);
  expect(deliveries).toEqual([[bookmark, 2]]);
});
