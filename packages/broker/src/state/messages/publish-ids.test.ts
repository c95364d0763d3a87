import { expect, test } from 'vitest';
import { serve, waiting } from '../../../../../apps/server/src/testing/fixture.ts';
import { PublishIds } from './publish-ids.ts';

const note = (ids, id, first, timeMs) => ids.note({ type: 'json', topic: 't', first, timeMs, options: [{ id }] });

test('each id is found for as long as its window lasts, as the table grows, shrinks and is saved', () => {
  const ids = new PublishIds(20_000);
  for (let n = 0; n < 50_000; n++) note(ids, `id-${n}`, n + 1, n);
  const wrong = (table, nowMs) =>
    Array.from({ length: 50_001 }, (_, n) => n).filter(
      (n) => table.find('json', 't', `id-${n}`, nowMs) !== (n < 50_000 && nowMs - n < 20_000 ? n + 1 : undefined),
    );
  expect(ids.size).toBe(20_000);
  expect(wrong(ids, 49_999)).toEqual([]);
  expect(wrong(new PublishIds(20_000, ids.save()), 49_999)).toEqual([]);
  for (let pass = 0; pass < 5; pass++) ids.forgetOld(69_900);
  expect(ids.size).toBe(99);
  expect(wrong(ids, 69_900)).toEqual([]);
});

test('an id that is used again after its window names the later message, and only on its own topic', () => {
  const ids = new PublishIds(10);
  note(ids, 'a', 1, 0);
  note(ids, 'a', 2, 10);
  expect([ids.find('json', 't', 'a', 11), ids.find('json', 'u', 'a', 11)]).toEqual([2, undefined]);
});

test('at MaxPublishIds a message with an id is refused, none is forgotten, and others go on', async () => {
  const config = (MaxPublishIds) => ({ queues: [{ Name: 'q' }], Limits: { MaxPublishIds } });
  const fixture = await serve(config(2));
  const client = await fixture.connect();
  for (const id of ['a', 'b']) await client.publish('q', id, { id });
  await expect(client.publish('q', 'c', { id: 'c' })).rejects.toMatchObject({
    code: 'limit_exceeded',
    message: expect.stringMatching(/limit of 2 \(MaxPublishIds\).*DuplicateWindow/),
  });
  await client.publish('q', 'plain');
  await fixture.restart(config(3));
  expect(await client.publish('q', 'again', { id: 'a' })).toMatchObject({ duplicate: true });
  await client.publish('q', 'c', { id: 'c' });
  expect(await waiting(fixture, 'q')).toEqual(['a', 'b', 'plain', 'c']);
});

test('a checkpoint holds an id as format 2 lays it out', () => {
  const page = Buffer.from('87805949ec6b7f579e189e36d2791e4c' + '0000000000001c40' + '0000000000000040', 'hex');
  expect(new PublishIds(10, [page]).find('json', 't', 'a', 11)).toBe(7);
  const ids = new PublishIds(10);
  note(ids, 'a', 7, 2);
  expect(Buffer.concat(ids.save())).toEqual(page);
});
