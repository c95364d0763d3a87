import { once } from 'node:events';
import { describe, expect, test, vi } from 'vitest';
import {
  history,
  numbers,
  publishAll,
  serve,
  take,
  takeData,
  waiting,
} from '../../../apps/server/src/testing/fixture.ts';
import { rawClient } from '../../../apps/server/src/testing/raw-client.ts';
import { deferred } from '../../client/src/waiting.ts';

const ORDERS = ['ANALYTICS', 'RISK'].map((name) => ({
  Name: `ORDERS_${name}`,
  UnderlyingTopic: `^ORDERS$|^ORDERS_${name}_DIRECT$`,
  DefaultPublishTarget: `ORDERS_${name}_DIRECT`,
}));

describe('routing', () => {
  test.each([
    ['ORDERS', 'ORDERS', [1], [1]],
    ['ORDERS_ANALYTICS', 'ORDERS_ANALYTICS_DIRECT', [1], []],
    ['ORDERS_RISK', 'ORDERS_RISK_DIRECT', [], [1]],
    ['ORDERS_ANALYTICS_DIRECT', 'ORDERS_ANALYTICS_DIRECT', [1], []],
    ['ORDERS_RISK_DIRECT', 'ORDERS_RISK_DIRECT', [], [1]],
  ])('a publish to %s is stored in %s', async (topic, storedIn, analytics, risk) => {
    const fixture = await serve({ queues: ORDERS });
    const client = await fixture.connect();
    await client.publish(topic, 1);
    expect(await waiting(fixture, 'ORDERS_ANALYTICS')).toEqual(analytics);
    expect(await waiting(fixture, 'ORDERS_RISK')).toEqual(risk);
    expect(await history(client, storedIn)).toEqual([1]);
  });

  test('a message is stored once, and each queue over its topic settles it on its own', async () => {
    const fixture = await serve({ queues: ORDERS });
    const client = await fixture.connect();
    const { bookmark } = await client.publish('ORDERS', 'one');
    expect(await client.sowDelete('ORDERS_RISK', { bookmarks: [bookmark] })).toEqual({ count: 1 });
    expect([await waiting(fixture, 'ORDERS_ANALYTICS'), await waiting(fixture, 'ORDERS_RISK')]).toEqual([['one'], []]);
    expect(await history(client, /.*/)).toEqual(['one']);
  });

  test('a regex subscription draws on several queues under the lowest of their limits', async () => {
    const fixture = await serve({ queues: [{ Name: 'job.a', MaxPerSubscriptionBacklog: 2 }, { Name: 'job.b' }] });
    const client = await fixture.connect();
    for (const [n, name] of ['job.b', 'job.a', 'job.b'].entries()) await client.publish(name, n);
    const subscription = await client.subscribe(/^job\./, { maxBacklog: 10 });
    const first = await take(subscription, 2);
    expect(subscription.maxBacklog).toBe(2);
    expect(first.map(({ topic, data }) => [topic, data])).toEqual([
      ['job.b', 0],
      ['job.a', 1],
    ]);
    expect(await fixture.figures('job.b')).toMatchObject({ available: 1, leased: 1 });
    await first[1].ack();
    expect(await takeData(subscription, 1)).toEqual([2]);
  });

  test('a LocalQueue is a queue like any other on one machine', async () => {
    const fixture = await serve({ sow: { LocalQueue: { Name: 'near', MessageType: 'json' } } });
    await (await fixture.connect()).publish('near', 1);
    await fixture.restart();
    expect(await waiting(fixture, 'near')).toEqual([1]);
  });

  test('consuming from a topic names the queues that it feeds', async () => {
    const client = await (await serve({ queues: ORDERS })).connect();
    await expect(client.consume('ORDERS', () => {})).rejects.toMatchObject({
      code: 'not_a_queue',
      message: expect.stringContaining('"ORDERS_ANALYTICS", "ORDERS_RISK"'),
    });
  });
});

describe('leases', () => {
  test('a subscription that asks for no backlog is granted 1', async () => {
    const fixture = await serve({ queues: [{ Name: 'q' }] });
    const client = await fixture.connect();
    await publishAll(client, 'q', numbers(3));
    expect((await client.subscribe('q')).maxBacklog).toBe(1);
    expect(await fixture.figures('q')).toMatchObject({ available: 2, leased: 1 });
  });

  test('a replace from a backlog of 10 to 5 keeps the ten leases', async () => {
    const queues = [10, 5].map((limit) => ({ Name: `q${limit}`, MaxPerSubscriptionBacklog: limit }));
    const fixture = await serve({ queues });
    const client = await fixture.connect();
    await publishAll(client, 'q10', numbers(20));
    await publishAll(client, 'q5', numbers(20, 100));
    const subscription = await client.subscribe('q10', { maxBacklog: 10 });
    await subscription.replace({ topic: 'q5' });
    const held = await take(subscription, 10);
    expect([subscription.maxBacklog, held.map((message) => message.data)]).toEqual([5, numbers(10)]);
    await Promise.all(held.slice(0, 5).map((message) => message.ack()));
    expect(await fixture.figures('q5')).toMatchObject({ leased: 0 });
    await held[5].ack();
    expect(await takeData(subscription, 1)).toEqual([100]);
  });

  test('a refused replace leaves the subscription as it was', async () => {
    const client = await (await serve({ queues: [{ Name: 'q' }] })).connect();
    const subscription = await client.subscribe('q');
    await expect(subscription.replace({ topic: /(a)\1/ })).rejects.toMatchObject({ code: 'bad_pattern' });
    await client.publish('q', 1);
    expect(await takeData(subscription, 1)).toEqual([1]);
  });

  test('a worker whose lease ran out is told, and its late cancel leaves the next lease standing', async () => {
    const fixture = await serve({ queues: [{ Name: 'q', LeasePeriod: '300ms' }] });
    const [slow, next] = [await fixture.connect(), await fixture.connect()];
    await slow.publish('q', 1);
    const [stale] = await take(await slow.subscribe('q'), 1);
    const seen = [];
    const { promise: finished, resolve: finish } = deferred();
    await next.consume('q', (message) => seen.push(message.deliveryCount) && finished);
    if (!stale.signal.aborted) await once(stale.signal, 'abort');
    expect(await stale.cancel()).toEqual({ status: 'lease-lost' });
    await vi.waitFor(() => expect(seen).toEqual([2]));
    expect(await fixture.figures('q')).toMatchObject({ available: 0, leased: 1 });
    finish();
  });

  test('a disconnect returns leases and uses up an attempt; a clean close does not', async () => {
    const fixture = await serve({ queues: [{ Name: 'q' }] });
    const client = await fixture.connect();
    await client.publish('q', 1);
    await take(await client.subscribe('q'), 1);
    await client.close();
    const raw = await rawClient(fixture.url);
    await raw.ask({ op: 'subscribe', id: 1, sub: 1, topic: 'q', credit: 1000 });
    expect((await raw.next((event) => event.op === 'messages')).counts).toBeUndefined();
    raw.socket.terminate();
    const [message] = await take(await (await fixture.connect()).subscribe('q'), 1);
    expect(message.deliveryCount).toBe(2);
  });

  test('closing a subscription sends its pending acks first', async () => {
    const fixture = await serve({ queues: [{ Name: 'q' }] });
    const client = await fixture.connect();
    await publishAll(client, 'q', numbers(3));
    const subscription = await client.subscribe('q', { maxBacklog: 3 });
    for (const message of await take(subscription, 2)) message.ack();
    await subscription.close();
    expect(await waiting(fixture, 'q')).toEqual([2]);
  });

  test('a lease token from before a restart names no lease', async () => {
    const fixture = await serve({ queues: [{ Name: 'q' }] });
    await (await fixture.connect()).publish('q', 1);
    const lease = async () => {
      const raw = await rawClient(fixture.url);
      await raw.ask({ op: 'subscribe', id: 1, sub: 1, topic: 'q', credit: 1000 });
      return [raw, await raw.next((event) => event.op === 'messages')];
    };
    const [, old] = await lease();
    await fixture.restart();
    const [raw] = await lease();
    const cancel = { op: 'cancel', id: 2, queue: 'q', epoch: old.epoch, ranges: [1, 1], lease: old.lease };
    expect(await raw.ask(cancel)).toMatchObject({ count: 0, lost: [1, 1] });
  });
});

describe('acks by bookmark', () => {
  test('a repeated, foreign or never issued bookmark settles nothing', async () => {
    const [here, there] = [await serve({ queues: [{ Name: 'q' }] }), await serve({ queues: [{ Name: 'q' }] })];
    const client = await here.connect();
    const { bookmark: foreign } = await (await there.connect()).publish('q', 'there');
    const [own] = await publishAll(client, 'q', ['a', 'b']);
    const future = own.replace('|1|', '|3|');
    expect(await client.sowDelete('q', { bookmarks: [foreign, future] })).toEqual({ count: 0 });
    await client.publish('q', 'c');
    expect(await waiting(here, 'q')).toEqual(['a', 'b', 'c']);
    expect(await client.sowDelete('q', { bookmarks: [own, own] })).toEqual({ count: 1 });
    expect(await client.sowDelete('q', { bookmarks: [own] })).toEqual({ count: 0 });
  });

  test.each([
    ['sublet', 2],
    ['strict', 1],
  ])('under %s, a stranger acks %i of one leased and one waiting message', async (Leasing, count) => {
    const fixture = await serve({ queues: [{ Name: 'q', Leasing }] });
    const [holder, stranger] = [await fixture.connect(), await fixture.connect()];
    const bookmarks = await publishAll(holder, 'q', numbers(2));
    await take(await holder.subscribe('q'), 1);
    expect(await stranger.sowDelete('q', { bookmarks })).toEqual({ count });
  });

  test("a cancel by bookmark returns only the client's own leases", async () => {
    const fixture = await serve({ queues: [{ Name: 'q' }] });
    const [holder, stranger] = [await fixture.connect(), await fixture.connect()];
    const bookmarks = await publishAll(holder, 'q', numbers(2));
    const subscription = await holder.subscribe('q');
    await take(subscription, 1);
    expect(await stranger.sowDelete('q', { bookmarks, cancel: true })).toEqual({ count: 0 });
    expect(await holder.sowDelete('q', { bookmarks, cancel: true })).toEqual({ count: 1 });
    expect((await take(subscription, 1))[0]).toMatchObject({ data: 0, deliveryCount: 2 });
  });
});

test("a message's own expiration wins over the queue's", async () => {
  const fixture = await serve({ queues: [{ Name: 'q', Expiration: '20ms' }] });
  const client = await fixture.connect();
  await client.publish('q', 'lasting', { expirationMs: 3_600_000 });
  await client.publish('q', 'brief');
  await vi.waitFor(async () => expect((await fixture.figures('q')).available).toBe(1), 10_000);
  expect(await waiting(fixture, 'q')).toEqual(['lasting']);
});

test('bodies and headers arrive as they were published, from memory and from disk', async () => {
  const fixture = await serve({ queues: [{ Name: 'q' }] });
  const bodies = [Buffer.alloc(0), Buffer.from('{ "n": 9007199254740993 }'), Buffer.alloc(16 * 1024 * 1024 - 8, 7)];
  const client = await fixture.connect();
  for (const [n, body] of bodies.entries()) await client.publish('q', body, n === 1 ? { headers: { a: 'é' } } : {});
  for (const restart of [false, true]) {
    if (restart) await fixture.restart();
    const subscription = await client.subscribe('q', { maxBacklog: 3 });
    const messages = await take(subscription, 3);
    expect(messages.map(({ bytes }, n) => bodies[n].equals(bytes))).toEqual([true, true, true]);
    expect(messages.map(({ headers }) => headers)).toEqual([{}, { a: 'é' }, {}]);
    await subscription.close();
  }
});
