import { expect, test, vi } from 'vitest';
import { leased, nextEvent, scriptedServer } from './testing/scripted-server.ts';
import { deferred } from './waiting.ts';

async function consuming(handler, options) {
  const server = await scriptedServer();
  const client = await server.connect();
  return { server, client, consumer: await server.accept(client.consume('Jobs', handler, options), { maxBacklog: 9 }) };
}

test('a handler that returns acks, one that throws cancels, and one that settles is left alone', async () => {
  const onError = vi.fn();
  const handler = (message) => {
    if (message.data === 2) throw new Error('sync');
    if (message.data === 3) return Promise.reject(new Error('async'));
    if (message.data === 4) message.cancel();
  };
  const { server, consumer } = await consuming(handler, { onError, maxBacklog: 9 });
  expect(server.sent('subscribe')[0]).toMatchObject({ queuesOnly: true, maxBacklog: 9 });
  server.send(leased([1, 2, 3, 4, 5]));
  const { seqs } = server;
  await vi.waitFor(() => expect(seqs('ack')).toContain(5));
  await consumer.close();
  expect([seqs('ack'), seqs('cancel')]).toEqual([
    [1, 5],
    [2, 3, 4],
  ]);
  expect(server.sent('cancel')[0].lease).toBe('L1');
  expect(onError.mock.calls.map(([error]) => error.message)).toEqual(['sync', 'async']);
  for (const command of [...server.sent('ack'), ...server.sent('cancel')]) server.ok(command);
});

test('running and waiting messages are kept alive, and no more handlers run than the concurrency', async () => {
  const gate = deferred();
  const handler = vi.fn(() => gate.promise);
  const { server, consumer } = await consuming(handler, { concurrency: 2, maxBacklog: 3 });
  server.send(leased([1, 2, 3], { leaseMs: 600 }));
  const extend = await server.next('extend');
  expect(extend).toMatchObject({ lease: 'L1', ranges: [1, 3] });
  server.ok(extend, { lost: [1, 1], leaseMs: 600 });
  await vi.waitFor(() => expect(server.sent('extend').at(-1).ranges).toEqual([2, 2]));
  expect(handler.mock.calls.map(([message]) => message.signal.aborted)).toEqual([true, false]);
  const closed = consumer.close();
  gate.resolve();
  await closed;
  expect(handler).toHaveBeenCalledTimes(2);
  for (const command of [...server.sent('extend'), ...server.sent('ack')]) server.ok(command);
});

test.each([
  { atMostOnce: undefined, handled: [1] },
  { atMostOnce: true, handled: [1, 2] },
])('closing lets a handler publish and finish, and handles $handled', async ({ atMostOnce, handled }) => {
  const gate = deferred();
  const seen = [];
  const { server, client } = await consuming(async (message) => {
    seen.push(message.data);
    await gate.promise;
    await client.publish('out', message.data);
  });
  server.send(leased([1, 2], { atMostOnce }));
  await vi.waitFor(() => expect(seen).toEqual([1]));
  const closed = client.close();
  gate.resolve();
  for (const _ of handled) {
    server.ok(await server.next('publish'));
    server.ok(await server.next('ack'));
  }
  await closed;
  expect(seen).toEqual(handled);
  const ops = server.log.map((command) => command.op);
  expect([...ops.slice(2, 5), ops.at(-1)]).toEqual(['publish', 'ack', 'unsubscribe', 'bye']);
});

test('a consumer that the server ends reports an error event', async () => {
  const { server, client } = await consuming(() => {});
  server.send({ op: 'error', sub: 1, code: 'slow_reader', message: 'Too slow.' });
  expect(await nextEvent(client, 'error')).toMatchObject({ code: 'slow_reader' });
});

test('an ack is patient unless the application has asked for its outcome', async () => {
  const { server } = await consuming((message) => void (message.data === 2 && message.ack()), { maxBacklog: 9 });
  for (const seq of [1, 2]) {
    server.send(leased([seq]));
    server.ok(await server.next('ack'));
  }
  expect(server.sent('ack').map(({ patient }) => patient)).toEqual([true, undefined]);
});

test.each([
  ['has been sent', (server) => server.next('ack')],
  ['is still being gathered', () => {}],
])('a flush prompts the server for a patient ack that %s', async (_, before) => {
  let handled = null;
  const handling = new Promise((resolve) => (handled = resolve));
  const { server, client } = await consuming(() => void handled());
  server.send(leased([1]));
  await handling;
  await before(server);
  const flushed = client.flush();
  expect(await server.next('ping')).toEqual({ op: 'ping', prompt: true });
  expect(server.log.slice(-2).map(({ op }) => op)).toEqual(['ack', 'ping']);
  server.ok(server.sent('ack')[0]);
  await flushed;
});
