import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import {
  collectData,
  history,
  numbers,
  publishAll,
  serve,
  sowTopic,
  take,
  waiting,
} from '../../../../apps/server/src/testing/fixture.ts';
import { BRIEF, eventually } from '../testing/jobs.ts';

const padded = (count, from) => numbers(count, from).map((n) => ({ n, pad: 'x'.repeat(200) }));

function segmentBytes({ data }) {
  const sizeOf = (name) => statSync(join(data, name), { throwIfNoEntry: false })?.size ?? 0;
  return readdirSync(data).reduce((sum, name) => sum + (name.endsWith('.segment') ? sizeOf(name) : 0), 0);
}

/** Sends enough through a topic that nothing holds for the first segment to go. */
async function pushOut(fixture, client, bookmark) {
  await publishAll(client, 'noise', padded(3000));
  await eventually(async () => {
    await client.publish('noise', padded(20));
    await expect(history(client, 'noise', bookmark)).rejects.toMatchObject({ code: 'unknown_bookmark' });
    expect(segmentBytes(fixture)).toBeLessThan(400_000);
  });
}

test('five leased messages outlive retention, and return whole, with their bookmarks, order and counts', async () => {
  const fixture = await serve({ queues: [{ Name: 'q' }], journal: BRIEF });
  const [client, worker] = [await fixture.connect(), await fixture.connect()];
  const bookmarks = await publishAll(client, 'q', padded(5), { headers: { a: 'b' } });
  const subscription = await worker.subscribe('q', { maxBacklog: 5 });
  await (await take(subscription, 5))[2].cancel();
  for (const _ of [1, 2]) await pushOut(fixture, client, bookmarks[0]);
  await worker.close();
  for (const again of ['restart', 'rebuild']) {
    await fixture[again]();
    const next = await client.subscribe('q', { maxBacklog: 5 });
    const seen = (await take(next, 5)).map(({ data, bookmark, headers, deliveryCount }) => [
      data,
      bookmark,
      headers,
      deliveryCount,
    ]);
    expect(seen).toEqual(padded(5).map((data, n) => [data, bookmarks[n], { a: 'b' }, n === 2 ? 2 : 1]));
    await next.close();
  }
  expect(await client.trace(bookmarks[0])).toMatchObject({ partial: true, queues: [{ state: 'waiting' }] });
});

test('one old message pins nothing while many others pass through its queue', async () => {
  const fixture = await serve({ queues: [{ Name: 'q' }], journal: { Retention: '1ms', JournalSize: '256kb' } });
  const client = await fixture.connect();
  await client.publish('q', { old: true });
  const consumer = await client.consume('q', () => {}, { filter: '/n >= 0', maxBacklog: 1000 });
  for (let from = 0; from < 60_000; from += 5000) await publishAll(client, 'q', padded(5000, from));
  await eventually(async () =>
    expect([await fixture.figures('q'), segmentBytes(fixture) < 1_000_000]).toMatchObject([
      { available: 1, leased: 0 },
      true,
    ]),
  );
  await consumer.close();
  await fixture.rebuild();
  expect(await waiting(fixture, 'q')).toEqual([{ old: true }]);
});

test("a SOW topic's records outlive retention, and its deletions stay deleted", async () => {
  const fixture = await serve({ sow: { Topic: sowTopic('t', '/n') }, journal: BRIEF });
  const client = await fixture.connect();
  const [first] = await publishAll(client, 't', padded(3));
  await client.sowDelete('t', { filter: '/n = 1' });
  await pushOut(fixture, client, first);
  for (const again of ['restart', 'rebuild']) {
    await fixture[again]();
    expect((await collectData(client.sow('t', { orderBy: '/n' }))).map(({ n }) => n)).toEqual([0, 2]);
  }
});

test('at MaxSize with nothing to remove, publishes are refused, acks work, and publishing then resumes', async () => {
  const fixture = await serve({ queues: [{ Name: 'q' }], journal: { MaxSize: '1mb' } });
  const client = await fixture.connect();
  let confirmed = 0;
  let refusal = null;
  for (let round = 0; round < 200 && !refusal; round++) {
    const results = await Promise.allSettled(padded(200).map((data) => client.publish('q', data)));
    confirmed += results.filter(({ status }) => status === 'fulfilled').length;
    refusal = results.find(({ reason }) => reason)?.reason;
  }
  expect(refusal).toMatchObject({ code: 'storage_full', message: expect.stringContaining('MaxSize') });
  expect(segmentBytes(fixture)).toBeLessThan(1.4 * 2 ** 20);
  expect(await client.sowDelete('q', { filter: '1=1' })).toEqual({ count: confirmed });
  await eventually(() => client.publish('q', 'again'));
  expect(await waiting(fixture, 'q')).toEqual(['again']);
});

test('past MaxSize the oldest history goes, and no publish is refused', async () => {
  const fixture = await serve({ journal: { MaxSize: '1mb' } });
  const client = await fixture.connect();
  for (let from = 0; from < 30_000; from += 500) await publishAll(client, 't', padded(500, from));
  await eventually(() => expect(segmentBytes(fixture)).toBeLessThan(1.01 * 2 ** 20));
  const kept = (await history(client, 't')).map(({ n }) => n);
  expect(kept.length).toBeGreaterThan(3000);
  expect(kept).toEqual(numbers(kept.length, 30_000 - kept.length));
});

test('a replay that retention overtakes ends with an error, and skips nothing', async () => {
  const fixture = await serve({ journal: { MaxSize: '1mb' } });
  const client = await fixture.connect();
  const subscription = await client.subscribe('t', { bookmark: '0' });
  for (let from = 0; from < 30_000; from += 500) await publishAll(client, 't', padded(500, from));
  const seen = [];
  const reading = (async () => {
    for await (const { data } of subscription) seen.push(data.n);
  })();
  await expect(reading).rejects.toMatchObject({ code: 'unknown_bookmark' });
  expect(seen).toEqual(numbers(seen.length));
});
