import { where } from '@millrace/client';
import { describe, expect, test, vi } from 'vitest';
import {
  collectData,
  history,
  numbers,
  publishAll,
  serve,
  take,
  takeData,
  waiting,
} from '../../../apps/server/src/testing/fixture.ts';

const QUEUE = { queues: [{ Name: 'q' }] };
const items = (count) => numbers(count).map((n) => ({ n }));
const ns = (all) => all.map(({ n }) => n);

describe('filters', () => {
  test('a consumer gets the oldest message that matches, and what no one matches blocks nothing', async () => {
    const fixture = await serve(QUEUE);
    const client = await fixture.connect();
    const awkward = "it's \\d\n";
    await publishAll(client, 'q', [
      { to: 'nobody' },
      Buffer.from('{broken'),
      { to: awkward, n: 1 },
      { to: 'US' },
      { to: awkward, n: 2 },
    ]);
    const subscription = await client.subscribe('q', { filter: where`/to = ${awkward}`, maxBacklog: 5 });
    expect(ns(await takeData(subscription, 2))).toEqual([1, 2]);
    expect(await fixture.figures('q')).toMatchObject({ available: 3, leased: 2 });
  });

  test("a queue's filter admits a subset of its topic, and a changed one does not rewrite history", async () => {
    const config = (Filter) => ({ queues: [{ Name: 'q', UnderlyingTopic: 't', Filter }] });
    const fixture = await serve(config('/n % 2 = 0'));
    const client = await fixture.connect();
    await publishAll(client, 't', items(4));
    await fixture.restart(config('/n % 2 = 1'));
    await publishAll(client, 't', items(4));
    await fixture.rebuild();
    expect(ns(await waiting(fixture, 'q'))).toEqual([0, 2, 1, 3]);
    expect(await history(client, 'q')).toHaveLength(8);
  });

  test('pub/sub and replay take filters', async () => {
    const client = await (await serve()).connect();
    const live = await client.subscribe(/^t/, { filter: "/n > 2 AND TOPIC_NAME() = 't'" });
    await publishAll(client, 'tt', items(5));
    await publishAll(client, 't', items(5));
    expect(ns(await takeData(live, 2))).toEqual([3, 4]);
    const replay = client.subscribe('t', { filter: '/n IN (1, 3)', bookmark: '0', live: false });
    expect(ns(await collectData(replay))).toEqual([1, 3]);
  });

  test('after a replace only the new filter applies, and the old leases stay', async () => {
    const fixture = await serve(QUEUE);
    const client = await fixture.connect();
    await publishAll(client, 'q', items(6));
    const subscription = await client.subscribe('q', { filter: '/n < 3', maxBacklog: 2 });
    await subscription.replace({ filter: '/n >= 4' });
    const held = await take(subscription, 2);
    expect(await fixture.figures('q')).toMatchObject({ leased: 2 });
    await Promise.all(held.map((message) => message.ack()));
    expect(ns(await takeData(subscription, 2))).toEqual([4, 5]);
  });

  test('a bad filter is refused when given, with its column', async () => {
    const client = await (await serve(QUEUE)).connect();
    const refusal = { code: 'bad_expression', message: expect.stringMatching(/column 6/) };
    await expect(client.subscribe('q', { filter: '/n = = 1' })).rejects.toMatchObject(refusal);
    await expect(client.sowDelete('q', { filter: '/n = = 1' })).rejects.toMatchObject(refusal);
  });

  test.each([
    ['msgpack', [{ side: 1 }, { side: 2 }], '/side = 2'],
    ['xml', ['<Order side="1"/>', '<Order side="2"/>'], '/Order/@side = 2'],
    ['fix', ['54=1\x01', '54=2\x01'], '/54 = 2'],
    ['nvfix', ['side=1\x01', 'side=2\x01'], '/side = 2'],
    ['binary', [Buffer.from('a'), Buffer.from('bb')], 'MESSAGE_SIZE() = 2'],
  ])('they read %s', async (MessageType, bodies, filter) => {
    const fixture = await serve({
      queues: [{ Name: 'q', MessageType }],
      journal: { Topic: { Name: 'q', MessageType } },
    });
    const client = await fixture.connect({ messageType: MessageType });
    const [, bookmark] = await publishAll(client, 'q', bodies);
    expect((await take(await client.subscribe('q', { filter }), 1))[0].bookmark).toBe(bookmark);
  });

  test('a new filter finds its one message behind many, and publishers do not wait for it', async () => {
    const client = await (await serve(QUEUE)).connect();
    await publishAll(client, 'q', items(200_000));
    const order = [];
    await client.consume('q', ({ data }) => void order.push(data.n), { filter: '/n = 199999' });
    await client.publish('q', { n: -1 });
    order.push('confirmed');
    await vi.waitFor(() => expect(order).toEqual(['confirmed', 199_999]), 30_000);
  });
});

describe('ack by filter', () => {
  test.each([
    ['sublet', 3, 0],
    ['strict', 2, 1],
  ])('under %s it acks %i, leaving %i leased', async (Leasing, count, leased) => {
    const fixture = await serve({ queues: [{ Name: 'q', Leasing }] });
    const [holder, stranger] = [await fixture.connect(), await fixture.connect()];
    await publishAll(holder, 'q', items(5));
    await take(await holder.subscribe('q', { filter: '/n = 0' }), 1);
    expect(await stranger.sowDelete('q', { filter: '/n < 3' })).toEqual({ count });
    expect(await fixture.figures('q')).toMatchObject({ available: 2, leased });
  });

  test('a client that acks its own lease by filter is told that the lease is gone', async () => {
    const client = await (await serve(QUEUE)).connect();
    await client.publish('q', { n: 1 });
    const [message] = await take(await client.subscribe('q'), 1);
    await client.sowDelete('q', { filter: '/n = 1' });
    expect(message.signal.aborted).toBe(true);
  });

  test('a large one spares later messages, lets other queues answer, and lasts', async () => {
    const fixture = await serve({ queues: [{ Name: 'q' }, { Name: 'other' }] });
    const client = await fixture.connect();
    await publishAll(client, 'q', items(100_000));
    const order = [];
    const purging = client.sowDelete('q', { filter: '1=1' }).then(({ count }) => order.push(count));
    await Promise.all([client.publish('q', 'later'), client.publish('other', 1)]);
    order.push('answered');
    await purging;
    await fixture.rebuild();
    expect([order, await waiting(fixture, 'q')]).toEqual([['answered', 100_000], ['later']]);
  });
});

describe('a query of a queue', () => {
  test('it gives the available messages in order, and leases and removes none', async () => {
    const fixture = await serve(QUEUE);
    const client = await fixture.connect();
    await publishAll(client, 'q', items(4));
    await take(await client.subscribe('q', { filter: '/n = 1' }), 1);
    for (const _ of [1, 2]) expect(ns(await collectData(client.sow('q')))).toEqual([0, 2, 3]);
    expect(await fixture.figures('q')).toMatchObject({ available: 3, leased: 1 });
  });

  test.each([
    [{ filter: '/n > 6' }, [7, 8, 9]],
    [{ topN: 2 }, [0, 1]],
    [{ filter: '/n < 9', orderBy: '/n % 2 DESC, /n DESC', topN: 5 }, [7, 5, 3, 1, 8]],
    [{ projection: ['SUM(/n) AS /n'] }, [45]],
    [{ projection: ['COUNT(/n) AS /n'], grouping: ['/n % 3'], orderBy: '/n' }, [3, 3, 4]],
  ])('%j gives %j', async (options, expected) => {
    const client = await (await serve(QUEUE)).connect();
    await publishAll(client, 'q', items(10));
    expect(ns(await collectData(client.sow('q', options)))).toEqual(expected);
  });

  test("it is streamed at the reader's pace", async () => {
    const client = await (await serve(QUEUE)).connect();
    await publishAll(
      client,
      'q',
      items(3000).map((item) => ({ ...item, pad: 'x'.repeat(10_000) })),
    );
    const seen = [];
    for await (const { data } of client.sow('q')) {
      // What the server has not yet read is gone by the time that it gets there.
      if (seen.push(data.n) === 1) await client.sowDelete('q', { filter: '/n >= 2000' });
    }
    expect(seen).toEqual(numbers(2000));
  });

  test('a topic that keeps no state cannot be queried', async () => {
    const client = await (await serve()).connect();
    await expect(collectData(client.sow('t'))).rejects.toMatchObject({ code: 'not_queryable' });
  });
});

test('among many filters that come and go, each message reaches the consumer that wants it', async () => {
  const client = await (await serve({ queues: [{ Name: 'q' }] })).connect();
  const subscribe = (filter) => client.subscribe('q', { filter, maxBacklog: 100 });
  const tenants = await Promise.all(numbers(50).map((n) => subscribe(`/tenant = ${n}`)));
  const others = await subscribe('/tenant > 50');
  await tenants[7].close();
  await publishAll(client, 'q', [
    { tenant: '3' },
    { tenant: 7 },
    { tenant: [99] },
    { tenant: [60.5, 'x'] },
    { tenant: 49 },
  ]);
  expect(await takeData(tenants[3], 1)).toEqual([{ tenant: '3' }]);
  expect(await takeData(tenants[49], 1)).toEqual([{ tenant: 49 }]);
  expect(await takeData(others, 2)).toEqual([{ tenant: [99] }, { tenant: [60.5, 'x'] }]);
  expect(await takeData(await subscribe('/tenant IN (7, 8)'), 1)).toEqual([{ tenant: 7 }]);
});
