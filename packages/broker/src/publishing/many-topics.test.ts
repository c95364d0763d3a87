import { scanJournal } from '@millrace/journal';
import { expect, test, vi } from 'vitest';
import { collect, numbers, serve, take, waiting } from '../../../../apps/server/src/testing/fixture.ts';
import { rawClient, rawPublish } from '../../../../apps/server/src/testing/raw-client.ts';
import { decodeRecords } from '../state/records.ts';

const QUEUES = { queues: [{ Name: 'a' }, { Name: 'b' }], journal: { Topic: { Name: '^[ab]$', MessageType: 'json' } } };

const publishMany = (id, topics, counts, texts, fields) =>
  rawPublish(id, undefined, texts, { op: 'publishMany', floor: 1, topics, counts, ...fields });

const receiptsIn = ({ data }) =>
  [...scanJournal({ directory: data })]
    .flatMap(({ batch }) => decodeRecords(batch.payload))
    .filter(({ kind }) => kind === 'receipt');

test("one turn's publishes to several topics are one request, in order, and each gets its own answer", async () => {
  const fixture = await serve({ ...QUEUES, Limits: { MaxTopicLength: 20 } });
  const client = await fixture.connect();
  client.on('warning', () => {});
  const topics = ['a', 'a', 'b', 'live', 'x'.repeat(21), 'a', 'b', 'b'];
  const results = await Promise.allSettled(
    topics.map((topic, n) => client.publish(topic, n, topic === 'b' && n < 7 ? { id: 'same' } : {})),
  );
  const stored = await collect(client.subscribe(/^[ab]$/, { bookmark: '0', live: false }));
  expect(stored.map(({ data }) => data)).toEqual([0, 1, 2, 5, 7]);
  const [m0, m1, m2, m5, m7] = stored.map(({ bookmark }) => ({ bookmark }));
  expect(results.map(({ value, reason }) => value ?? reason.code)).toEqual([
    m0,
    m1,
    m2,
    { bookmark: null },
    'limit_exceeded',
    m5,
    { ...m2, duplicate: true },
    m7,
  ]);
  expect(receiptsIn(fixture)).toHaveLength(1);
});

test('a resend gets the first answer, also after a restart', async () => {
  const fixture = await serve(QUEUES);
  const request = publishMany(1, ['a', 'b'], [2, 1], ['1', '2', '3']);
  const first = await (await rawClient(fixture.url, { client: 'c' })).ask(request);
  expect(first.firsts).toEqual([1, 3]);
  await fixture.rebuild();
  expect(await (await rawClient(fixture.url, { client: 'c' })).ask(request)).toEqual(first);
  expect([await waiting(fixture, 'a'), await waiting(fixture, 'b')]).toEqual([[1, 2], [3]]);
});

test('a grant that covers one topic costs only the messages of the other, and a request that is all refused writes nothing', async () => {
  const authorize = ({ topic }) => topic === 'a';
  const fixture = await serve(QUEUES, { authenticate: () => true, authorize });
  const raw = await rawClient(fixture.url, { user: 'ann', password: 'x' });
  const codes = async (request) => (await raw.ask(request)).refused.map(({ index, code }) => [index, code]);
  expect(await codes(publishMany(1, ['b', 'b'], [1, 1], ['1', '2']))).toEqual([
    [0, 'not_entitled'],
    [1, 'not_entitled'],
  ]);
  expect(receiptsIn(fixture)).toEqual([]);
  expect(await codes(publishMany(2, ['a', 'b'], [1, 1], ['1', '2']))).toEqual([[1, 'not_entitled']]);
  const ack = await raw.ask({
    op: 'ackMany',
    id: 3,
    queues: ['b', 'a'],
    epoch: receiptsIn(fixture)[0].reply.epoch,
    ranges: [
      [1, 1],
      [1, 1],
    ],
  });
  expect(ack).toMatchObject({ count: 1, refused: [{ index: 0, code: 'not_entitled' }] });
});

test.each([
  [publishMany(1, ['a'], [1, 1], ['1', '2']), /one of "counts"/],
  [publishMany(1, ['a', 'b'], [2, 0], ['1', '2']), /from 1/],
  [publishMany(1, ['a', 'b'], [1, 2], ['1', '2']), /add up/],
  [publishMany(1, ['a', ''], [1, 1], ['1', '2']), /needs a name/],
  [publishMany(1, numbers(1025).map(String), [1], ['1']), /up to 1024 strings/],
  [{ op: 'ackMany', id: 1, queues: ['a', 'b'], epoch: 1, ranges: [[1, 1]] }, /for each of "queues"/],
  [{ op: 'ackMany', id: 1, queues: ['a'], epoch: 1, ranges: [1, 1] }, /arrays of pairs/],
])('columns that do not agree are refused whole: %#', async (request, message) => {
  const fixture = await serve(QUEUES);
  expect(await (await rawClient(fixture.url)).ask(request)).toMatchObject({
    code: 'bad_request',
    message: expect.stringMatching(message),
  });
  expect(await waiting(fixture, 'a')).toEqual([]);
});

test('acks in several queues each get their own outcome', async () => {
  const fixture = await serve({ queues: [{ Name: 'a' }, { Name: 'b', Leasing: 'strict', LeasePeriod: '200ms' }] });
  const [client, other] = [await fixture.connect(), await fixture.connect()];
  await client.defineQueue('c');
  for (const topic of ['a', 'b', 'c']) await client.publish(topic, topic);
  const raw = await rawClient(fixture.url);
  await raw.ask({
    op: 'subscribe',
    id: 1,
    sub: 1,
    topic: '^[abc]$',
    regex: true,
    queuesOnly: true,
    maxBacklog: 3,
    credit: 9999,
  });
  const { epoch } = await raw.next(({ op }) => op === 'messages');
  await take(await other.subscribe('b'), 1);
  await client.queue('c').delete({ force: true });
  const reply = await raw.ask({
    op: 'ackMany',
    id: 2,
    queues: ['a', 'b', 'c'],
    epoch,
    ranges: [
      [1, 1],
      [2, 1],
      [3, 1],
    ],
  });
  expect(reply).toMatchObject({
    count: 1,
    lostIn: [{ index: 1, lost: [2, 1] }],
    refused: [{ index: 2, code: 'not_a_queue' }],
  });
  await vi.waitFor(async () => expect(await fixture.figures('a')).toMatchObject({ available: 0, leased: 0 }));
});

test('a topic of another message type costs only its own messages', async () => {
  const fixture = await serve(QUEUES);
  await (await fixture.connect({ messageType: 'fix' })).defineQueue('other');
  const client = await fixture.connect();
  const [refused, stored] = await Promise.allSettled([client.publish('other', 1), client.publish('a', 2)]);
  expect([refused.reason?.code, stored.status]).toEqual(['wrong_message_type', 'fulfilled']);
  expect(await waiting(fixture, 'a')).toEqual([2]);
});
