import { creditCost } from '@millrace/protocol';
import { expect, test } from 'vitest';
import { delivery, leased, nextEvent, scriptedServer, take } from './testing/scripted-server.ts';

async function connected(options) {
  const server = await scriptedServer();
  return { server, client: await server.connect(options) };
}

/** A query that the server has accepted, with its first step pending. */
async function querying(options, connectOptions) {
  const { server, client } = await connected(connectOptions);
  const records = client.sow('Orders', options)[Symbol.asyncIterator]();
  const first = records.next();
  await server.accept();
  return { server, client, records, first };
}

test('a query gives its records and stops at the end', async () => {
  const options = { filter: '/a > 1', orderBy: '/a DESC', topN: 2 };
  const { server, records, first } = await querying(options);
  expect(server.sent('subscribe')).toMatchObject([{ topic: 'Orders', query: true, ...options }]);
  server.send(delivery([1], { keys: ['a'] }), { op: 'end', sub: 1 });
  expect((await first).value.data).toBe(1);
  expect((await records.next()).done).toBe(true);
});

test('a query sends nothing until it is read, and leaving it unsubscribes', async () => {
  const { server, client, records, first } = await querying();
  client.sow('Unread');
  server.send(delivery([1, 2]));
  await first;
  await records.return();
  expect(server.log.map(({ op }) => op)).toEqual(['hello', 'subscribe', 'unsubscribe']);
});

test('a lost connection restarts a query only if it had received nothing', async () => {
  const { server, client, records, first } = await querying();
  await server.accept(client.subscribe('Other'));
  server.drop();
  const again = [await server.next('subscribe'), await server.next('subscribe')];
  server.ok(again.find(({ query }) => query));
  server.send(delivery([1]));
  expect((await first).value.data).toBe(1);
  server.drop();
  await expect(records.next()).rejects.toMatchObject({ code: 'connection_lost' });
});

test('a query gives up on a server that stays away', async () => {
  const { server, client, first } = await querying({}, { timeoutMs: 1000 });
  await server.accept(client.subscribe('Other'));
  await Promise.all([expect(first).rejects.toMatchObject({ code: 'unreachable' }), server.stop()]);
});

test.each(['aborted', 'closed'])('a query that is %s throws, and does not pass for complete', async (code) => {
  const controller = new AbortController();
  const { server, client, records, first } = await querying({ signal: controller.signal });
  server.send(delivery([1, 2]));
  await first;
  if (code === 'aborted') controller.abort();
  else await client.close();
  await expect(records.next()).rejects.toMatchObject({ code });
});

test('records, deltas and notices keep their order, and notices earn their credit back', async () => {
  const { server, client } = await connected();
  const updates = await server.accept(client.subscribe('Orders', { sow: true, delta: true }));
  const keys = Array.from({ length: 20_000 }, (_, n) => `k${n}`);
  server.send(
    { op: 'snapshot', sub: 1, phase: 'begin' },
    delivery([1], { keys: ['a'] }),
    { op: 'snapshot', sub: 1, phase: 'end' },
    delivery([2], { keys: ['a'], delta: true }),
    { op: 'oof', sub: 1, keys, reason: 'match' },
  );
  expect(await take(updates, 5)).toMatchObject([
    { kind: 'snapshot-begin' },
    { kind: 'record', key: 'a', data: 1 },
    { kind: 'snapshot-end' },
    { kind: 'delta', key: 'a', data: 2 },
    { kind: 'oof', key: 'k0', reason: 'match' },
  ]);
  await take(updates, keys.length - 1);
  expect((await server.next('credit')).credit).toBe(2 * creditCost(1) + 16_382 * creditCost(0));
});

test('a lease on a delta subscription is a record that can be acked', async () => {
  const { server, client } = await connected();
  const updates = await server.accept(client.subscribe('Jobs', { delta: true }), { maxBacklog: 1 });
  server.send(leased([3]));
  const [message] = await take(updates, 1);
  expect(message).toMatchObject({ kind: 'record', key: '7|3|', deliveryCount: 1 });
  const outcome = message.ack();
  server.ok(await server.next('ack'));
  expect(await outcome).toEqual({ status: 'done' });
});

test('a filter outlasts a reconnect, until an empty one replaces it', async () => {
  const { server, client } = await connected();
  const subscription = await server.accept(client.subscribe('Work', { filter: '/a = 1' }));
  server.drop();
  await nextEvent(client, 'connected');
  await server.accept();
  const replaced = subscription.replace({ filter: '' });
  server.ok(await server.next('replace'));
  await replaced;
  const filters = [...server.sent('subscribe'), ...server.sent('replace')].map(({ filter }) => filter ?? null);
  expect(filters).toEqual(['/a = 1', '/a = 1', null]);
});

test('a refused message rejects alone, takes no number, and fails a flush', async () => {
  const { server, client } = await connected();
  const results = Promise.allSettled([1, 2, 3].map((n) => client.deltaPublish('Orders', n)));
  client.publish('Orders', 4);
  const flushed = client.flush();
  const [deltas, whole] = [await server.next('publish'), await server.next('publish')];
  expect([deltas.delta, whole.delta]).toEqual([true, undefined]);
  const refusal = { code: 'bad_message', message: 'No key.' };
  server.ok(deltas, { epoch: 7, first: 5, refused: [{ index: 1, ...refusal }] });
  server.ok(whole, { refused: [{ index: 0, ...refusal }] });
  await expect(flushed).rejects.toMatchObject(refusal);
  expect(await results).toMatchObject([
    { value: { bookmark: '7|5|' } },
    { reason: refusal },
    { value: { bookmark: '7|6|' } },
  ]);
});

test('a delete by filter stays resendable while later requests are answered', async () => {
  const { server, client } = await connected();
  const deleted = client.sowDelete('Orders', { filter: '/a = 1' });
  const published = client.publish('Orders', 1);
  const [request, publish] = [await server.next('delete'), await server.next('publish')];
  expect([request.floor, publish.floor]).toEqual([request.id, request.id]);
  server.ok(publish);
  await published;
  server.drop();
  expect(await server.next('delete')).toEqual(request);
  server.ok(request, { count: 3 });
  expect(await deleted).toEqual({ count: 3 });
});

test('a delete whose target is unclear is refused', async () => {
  const { client } = await connected();
  for (const which of [{}, { filter: ' ' }, { filter: '1=1', cancel: true }, { filter: '1=1', bookmarks: [] }]) {
    await expect(client.sowDelete('Orders', which)).rejects.toMatchObject({ code: 'bad_request' });
  }
});
