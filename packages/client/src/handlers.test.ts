import { AsyncLocalStorage } from 'node:async_hooks';
import { expect, test, vi } from 'vitest';
import { currentServer, heldHandler, leased } from './testing/scripted-server.ts';

const GRANT = { maxBacklog: 9 };
const quiet = { ...GRANT, onError() {} };
const fail = () => Promise.reject(new Error('no'));

test('a handler that runs out of time is aborted and cancelled, frees its slot, and settles nothing later', async () => {
  const { server, client } = await currentServer();
  const { runs, handler } = heldHandler();
  const onError = vi.fn();
  const hangOnce = (message) => {
    if (message.deliveryCount > 1) return Promise.resolve();
    message.signal.addEventListener('abort', () => message.ack());
    return handler(message);
  };
  await server.accept(client.consume('Jobs', hangOnce, { timeoutMs: 20, onError }), GRANT);
  server.send(leased([1]));
  expect(await server.next('cancel')).toMatchObject({ ranges: [1, 1], error: expect.stringContaining('timeoutMs') });
  const [{ message, resolve }] = runs;
  expect(message.signal.reason.code).toBe('timed_out');
  expect(onError.mock.calls).toEqual([[message.signal.reason, message]]);
  server.send(leased([1], { lease: 'L2', counts: [2] }));
  await server.next('ack');
  expect(await message.ack()).toEqual({ status: 'lease-lost' });
  resolve();
  await server.roundTrip(client);
  expect([server.seqs('ack'), server.seqs('cancel')]).toEqual([[1], [1]]);
});

test.each([
  ['consume', {}],
  ['consumeBatch', { size: 1 }],
])('a closed client leaves no timer for a %s handler that hangs', async (method, options) => {
  const timers = () => process.getActiveResourcesInfo().filter((name) => name === 'Timeout').length;
  const { server, client } = await currentServer({ timeoutMs: 500 });
  const { handler, started } = heldHandler();
  await server.accept(client[method]('Jobs', handler, { ...options, concurrency: 9, timeoutMs: 600_000 }), GRANT);
  server.send(leased([1, 2, 3, 4, 5, 6, 7, 8, 9]));
  await started(9);
  const before = timers();
  await client.close();
  expect(before - timers()).toBeGreaterThan(5);
});

test('onError may settle a message that timed out, and a bad timeoutMs is refused', async () => {
  const { server, client } = await currentServer();
  const { handler } = heldHandler();
  await expect(client.consume('Jobs', handler, { timeoutMs: 0 })).rejects.toMatchObject({ code: 'bad_request' });
  const onError = (error, message) => message.expire({ error });
  await server.accept(client.consume('Jobs', handler, { timeoutMs: 1, onError }), GRANT);
  server.send(leased([1]));
  expect((await server.next('expire')).error).toContain('timeoutMs');
  expect(server.sent('cancel')).toEqual([]);
});

test.each([
  ['throws', fail],
  ['has its ack refused', (message) => message.ack({ publish: [{ topic: 'Out', data: undefined }] })],
])('a handler that always %s waits longer before each cancel, and is warned of once', async (_, handler) => {
  const { server, client, warnings } = await currentServer();
  client.on('error', () => {});
  await server.accept(client.consume('Jobs', handler, quiet), GRANT);
  for (const [count, waitMs] of [
    [2, 25],
    [5, 200],
  ]) {
    const startMs = performance.now();
    server.send(leased([1], { counts: [count], retriesAtOnce: true }));
    await server.next('cancel');
    expect(performance.now() - startMs).toBeGreaterThan(waitMs - 2);
  }
  expect(warnings).toMatchObject([{ code: 'no_retry_delay', message: expect.stringContaining('RetryDelay') }]);
});

test('a cancel that waits keeps its lease alive, and goes at once on close', async () => {
  const { server, client } = await currentServer();
  server.answers.push('extend');
  const consumer = await server.accept(client.consume('Jobs', fail, quiet), GRANT);
  server.send(leased([1, 2], { counts: [50, 1], retriesAtOnce: true, leaseMs: 60 }), leased([3], { counts: [50] }));
  await expect.poll(() => server.seqs('cancel')).toEqual([2, 3]);
  await expect.poll(() => server.sent('extend').at(-1)?.ranges).toEqual([1, 1]);
  await consumer.close();
  expect(server.sent('cancel').at(-1)).toMatchObject({ ranges: [1, 1], error: 'no' });
});

test('a short lease is extended in time while a long one is held', async () => {
  const { server, client } = await currentServer();
  server.answers.push('extend');
  await server.accept(client.consume('Jobs', heldHandler().handler, GRANT), GRANT);
  server.send(leased([1], { leaseMs: 600_000 }), leased([2], { lease: 'L2', leaseMs: 60 }));
  await expect.poll(() => server.seqs('extend')).toContain(2);
});

test("a shorter period in an extension's reply sets the pace", async () => {
  const { server, client } = await currentServer();
  const { runs, handler, started } = heldHandler();
  await server.accept(client.consume('Jobs', handler), GRANT);
  server.send(leased([1], { leaseMs: 600_000 }));
  await started(1);
  runs[0].message.extend();
  const first = await server.next('extend');
  server.answers.push('extend');
  server.ok(first, { leaseMs: 60 });
  expect(await server.next('extend')).toMatchObject({ lease: 'L1', ranges: [1, 1] });
});

test.each(['sync', 'async'])('each %s handler, and onError, starts in the context of consume', async (kind) => {
  const { server, client } = await currentServer();
  const storage = new AsyncLocalStorage();
  const seen = [];
  const enter = (tenant) => {
    seen.push(storage.getStore());
    storage.enterWith(tenant);
  };
  const work = ({ data }) => {
    enter(data);
    if (data % 2 === 0) throw new Error('no');
  };
  const handler = kind === 'sync' ? work : async (message) => work(message);
  const options = { concurrency: 2, ...GRANT, onError: () => enter('onError') };
  await server.accept(
    storage.run('origin', () => client.consume('Jobs', handler, options)),
    GRANT,
  );
  server.send(leased([1, 2, 3]), leased([4]));
  await expect.poll(() => seen.length).toBe(6);
  expect(new Set(seen)).toEqual(new Set(['origin']));
});

test('each listener starts in the context in which it was added', async () => {
  const { server, client } = await currentServer();
  const storage = new AsyncLocalStorage();
  const seen = [];
  const listener = () => {
    seen.push(storage.getStore());
    storage.enterWith('leak');
  };
  storage.run('a', () => client.on('disconnected', listener));
  client.on('disconnected', () => listener());
  storage.run('b', () => client.on('connected', listener));
  server.drop();
  await expect.poll(() => seen).toEqual(['a', undefined, 'b']);
});
