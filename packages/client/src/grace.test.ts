import { countRanges } from '@millrace/base';
import { expect, test } from 'vitest';
import { aborted, currentServer, heldHandler, leased, nextEvent, take } from './testing/scripted-server.ts';

const GRANT = { maxBacklog: 9 };
const LONG = { graceMs: 60_000 };

async function working(seqs, fields, options = {}) {
  const { server, client } = await currentServer();
  server.answers.push('extend');
  const held = heldHandler();
  const consumer = await server.accept(
    client.consume('Jobs', held.handler, { ...GRANT, onError() {}, ...options }),
    GRANT,
  );
  server.send(leased(seqs, fields));
  await held.started(options.concurrency ?? 1);
  return { server, client, consumer, ...held };
}

/** Keeps the client out. The function that it gives lets it back in, and clears the log. */
async function outage(server, client) {
  server.greeting = { op: 'error', code: 'unavailable', message: 'Not now.' };
  server.drop();
  await nextEvent(client, 'disconnected');
  return async () => {
    server.greeting = null;
    server.log.length = 0;
    await nextEvent(client, 'connected');
  };
}

const requests = (server) => server.log.filter(({ id, op }) => id && op !== 'status' && op !== 'extend');

test('leases with a grace are reclaimed first, then settlements are resent, and then the queue is rejoined', async () => {
  const { server, client, runs, started } = await working([1, 2, 3, 4, 5], LONG, { concurrency: 4 });
  expect(server.sent('hello')[0].reclaims).toBe(true);
  server.answers = ['unsubscribe', 'extend'];
  const cancelled = runs[0].message.cancel();
  const first = await server.next('cancel');
  const end = await outage(server, client);
  runs[0].resolve();
  runs[1].resolve();
  const expired = runs[2].message.expire();
  expect(await runs[3].message.extend()).toEqual({ status: 'unknown' });
  await end();
  const subscribe = await server.next('subscribe');
  expect(requests(server)).toMatchObject([
    { op: 'reclaim', more: true, leases: [{ sub: 1, queue: 'Jobs', epoch: 7, ranges: [4, 2], lease: 'L1' }] },
    { ...first, floor: expect.any(Number) },
    { op: 'expire', floor: expect.any(Number) },
    { op: 'ack' },
    { op: 'reclaim', leases: [] },
    subscribe,
  ]);
  expect([runs.length, runs[3].message.signal.aborted]).toEqual([4, false]);
  server.answers.push('ack', 'cancel', 'stop');
  for (const request of requests(server)) server.ok(request, GRANT);
  expect(await Promise.all([cancelled, expired])).toEqual([{ status: 'done' }, { status: 'done' }]);
  await started(5);
});

test('a lease that the server no longer has is aborted, or dropped if it was waiting', async () => {
  const { server, client, runs } = await working([1, 2], LONG);
  server.answers = ['unsubscribe', 'ack', 'stop'];
  server.drop();
  await server.next('subscribe');
  server.send({ op: 'lost', sub: 1, queue: 'Jobs', lease: 'L1', ranges: [1, 2] });
  for (const request of requests(server).slice(1)) server.ok(request, GRANT);
  await aborted(runs[0].message.signal);
  runs[0].resolve();
  await server.roundTrip(client);
  expect(runs).toHaveLength(1);
});

test('past the grace signals abort, yet a running job is reclaimed, and giving up on it costs no attempt', async () => {
  const { server, client, runs } = await working([1, 2], { graceMs: 30, leaseMs: 60 });
  const end = await outage(server, client);
  await aborted(runs[0].message.signal);
  expect(runs[0].message.signal.reason.code).toBe('lease_lost');
  await end();
  await server.accept(undefined, GRANT);
  expect(server.sent('reclaim')[0].leases).toMatchObject([{ ranges: [1, 1] }]);
  await expect.poll(() => server.sent('extend').length).toBeGreaterThan(1);
  runs[0].reject(runs[0].message.signal.reason);
  expect(await server.next('cancel')).toMatchObject({ ranges: [1, 1], attempt: false });
  expect(runs).toHaveLength(1);
});

test('past the grace, an ack with publishes is still left to the server to judge', async () => {
  const { server, client, runs } = await working([1], { graceMs: 30 });
  const end = await outage(server, client);
  await aborted(runs[0].message.signal);
  const outcome = runs[0].message.ack({ publish: [{ topic: 'Out', data: 1 }] });
  await end();
  await server.accept(undefined, GRANT);
  expect(await outcome).toEqual({ status: 'done' });
});

test('connections that fail before they confirm the leases do not start the grace again', async () => {
  const { server, client, runs } = await working([1], { graceMs: 1500 });
  server.answers = ['unsubscribe', 'ack', 'stop'];
  const { signal } = runs[0].message;
  const stop = client.on('connected', () => server.drop());
  server.drop();
  await aborted(signal);
  stop();
  expect(signal.reason.message).toContain('LeaseGrace');
  runs[0].reject(signal.reason);
  await server.stop();
});

test('a closing consumer reclaims, and does not subscribe again', async () => {
  const { server, client, consumer, runs } = await working([1], LONG);
  const end = await outage(server, client);
  const closed = consumer.close();
  await end();
  await server.roundTrip(client);
  runs[0].resolve();
  await closed;
  expect(requests(server).map(({ op }) => op)).toEqual(['reclaim', 'reclaim', 'ack', 'unsubscribe']);
});

test('a subscription that closed in the outage still has its leases released', async () => {
  const { server, client } = await currentServer();
  const subscription = await server.accept(client.subscribe('Jobs', GRANT), GRANT);
  const end = await outage(server, client);
  await subscription.close();
  await end();
  expect(await server.next('reclaim')).toEqual({ op: 'reclaim', id: expect.any(Number), leases: [] });
});

test('a server of revision 1 is not asked for leases, which end', async () => {
  const { server, runs } = await working([1], LONG);
  server.welcome = {};
  server.drop();
  await server.accept(undefined, GRANT);
  expect([server.sent('reclaim'), runs[0].message.signal.aborted]).toEqual([[], true]);
});

test('many leases are reclaimed in requests that fit a frame', async () => {
  const { server, client } = await currentServer();
  const subscription = await server.accept(client.subscribe('Jobs'), GRANT);
  server.send(
    leased(
      Array.from({ length: 500 }, (_, n) => n * 2 + 1),
      LONG,
    ),
  );
  await take(subscription, 1);
  server.answers.push('extend');
  server.welcome.frameBytesMax = 1024;
  server.drop();
  await server.accept(undefined, GRANT);
  const claims = server.sent('reclaim').flatMap(({ leases }) => leases);
  expect(countRanges(claims.flatMap(({ ranges }) => ranges))).toBe(500);
  expect(Math.max(...server.frameSizes)).toBeLessThanOrEqual(1024);
});
