import { describe, expect, test, vi } from 'vitest';
import {
  collect,
  collectData,
  numbers,
  publishAll,
  serve,
  sowTopic,
  take,
  takeUpdates,
  view,
  waiting,
} from '../../../../apps/server/src/testing/fixture.ts';
import { BRIEF, outliveRetention } from '../testing/jobs.ts';

const keyless = (Name, fields) => sowTopic(Name, [], fields);
const family = (fields) => sowTopic('all', '/id', { Pattern: '^o/', ...fields });
const topics = (...Topic) => ({ sow: { Topic } });
const byKey = async (client, topic) =>
  Object.fromEntries((await collect(client.sow(topic))).map(({ key, data }) => [key, data]));

describe('a SOW topic with no Key', () => {
  test("its publishers' keys serve deltas, views, queues, subscriptions and deletes", async () => {
    const fixture = await serve({
      sow: { Topic: keyless('t'), View: view('v', 't', ['SUM(/n) AS /total']) },
      queues: [{ Name: 'q', UnderlyingTopic: 't' }],
    });
    const client = await fixture.connect();
    const updates = await client.subscribe('t', { delta: true });
    await client.publish('t', { n: 1, note: 'x' }, { sowKey: 'a' });
    const { bookmark } = await client.publish('t', { n: 1 }, { sowKey: 'b' });
    await client.deltaPublish('t', { n: 5 }, { sowKey: 'a' });
    await client.publish('q', { n: 10 }, { sowKey: 'c' });
    expect(await byKey(client, 't')).toEqual({ a: { n: 5, note: 'x' }, b: { n: 1 }, c: { n: 10 } });
    expect(await collectData(client.sow('v'))).toEqual([{ total: 16 }]);
    expect(await waiting(fixture, 'q')).toHaveLength(4);
    expect(await client.sowDelete('t', { keys: ['c', 'c', 'absent'] })).toEqual({ count: 1 });
    expect(await client.sowDelete('t', { bookmarks: [bookmark] })).toEqual({ count: 1 });
    const seen = (await take(updates, 6)).map(({ kind, key }) => `${kind} ${key}`);
    expect(seen).toEqual(['record a', 'record b', 'delta a', 'record c', 'oof c', 'oof b']);
  });

  test('a key that would do nothing is refused, as is a message with none', async () => {
    const config = { ...topics(keyless('t'), sowTopic('keyed', '/id')), queues: [{ Name: 'q' }] };
    const client = await (await serve(config)).connect();
    await expect(client.publish('t', {})).rejects.toThrow(/needs a "sowKey"/);
    await expect(client.publish('keyed', { id: 1 }, { sowKey: 'a' })).rejects.toThrow(/takes its key from \/id/);
    await expect(client.publish('q', {}, { sowKey: 'a' })).rejects.toThrow(/not a SOW topic/);
    await expect(client.sowDelete('q', { keys: ['a'] })).rejects.toThrow(/is a queue/);
    await expect(client.sowDelete('t', { keys: 'a' })).rejects.toThrow(/array of strings/);
    await expect(client.sowDelete('t', { keys: ['a'], filter: '1=1' })).rejects.toThrow(/filter/);
    await expect(client.sowDelete('t', { keys: numbers(200_000).map(String) })).rejects.toThrow(/Split the keys/);
  });

  test('it may be binary, and then takes no delta', async () => {
    const fixture = await serve(topics(keyless('t', { MessageType: 'binary' })));
    const client = await fixture.connect({ messageType: 'binary' });
    const updates = await client.subscribe('t', { delta: true });
    for (const byte of [1, 2]) await client.publish('t', Uint8Array.of(byte), { sowKey: 'a' });
    expect((await take(updates, 2)).map(({ kind }) => kind)).toEqual(['record', 'record']);
    await expect(client.deltaPublish('t', Uint8Array.of(3), { sowKey: 'a' })).rejects.toThrow(/is binary/);
    await expect(collect(client.sow('t', { projection: ['COUNT(/a) AS /n'] }))).rejects.toThrow(/binary/);
    await fixture.rebuild();
    expect([...(await byKey(client, 't')).a]).toEqual([2]);
  });

  test('a Key that is left out by mistake costs no records', async () => {
    const fixture = await serve(topics(sowTopic('t', '/id')));
    const client = await fixture.connect();
    await client.publish('t', { id: 1 });
    await fixture.restart(topics(keyless('t')));
    expect(await byKey(client, 't')).toEqual({});
    await fixture.restart(topics(sowTopic('t', '/id')));
    expect(await byKey(client, 't')).toEqual({ 1: { id: 1 } });
  });
});

describe('a SOW topic with a Pattern', () => {
  test.each(['persistent', 'transient'])('each topic has its own %s records and subscribers', async (Durability) => {
    const fixture = await serve({ ...topics(family({ Durability })), journal: { Topic: [] } });
    const client = await fixture.connect();
    const updates = await client.subscribe('o/a', { sow: true });
    await client.publish('o/b', { id: 1, of: 'b' });
    await client.publish('o/a', { id: 1, of: 'a' });
    await fixture.reload({ ...topics(family({ Durability }), keyless('other')), journal: { Topic: [] } });
    await client.deltaPublish('o/a', { id: 1, more: true });
    const rows = await collect(client.sow('all', { orderBy: '/of' }));
    expect(rows.map(({ topic, key, bookmark }) => [topic, key, bookmark])).toEqual([
      ['o/a', 'o/a|1', null],
      ['o/b', 'o/b|1', null],
    ]);
    expect(await client.sowDelete('o/a', { filter: '1=1' })).toEqual({ count: 1 });
    expect(await takeUpdates(updates, 5)).toEqual([
      'snapshot-begin',
      'snapshot-end',
      ['record', { id: 1, of: 'a' }],
      ['record', { id: 1, of: 'a', more: true }],
      ['oof', 'deleted'],
    ]);
    expect(await byKey(client, 'o/b')).toEqual({ 1: { id: 1, of: 'b' } });
    expect(await client.sowDelete('all', { keys: ['o/b|1'] })).toEqual({ count: 1 });
    await expect(byKey(client, 'x/o/a')).rejects.toMatchObject({ code: 'not_queryable' });
  });

  test('a bar in a name or a key joins no two records, and records expire one by one', async () => {
    const client = await (await serve(topics(family({ Key: [], Expiration: 'enabled' })))).connect();
    await client.publish('o/a|b', { n: 1 }, { sowKey: 'c' });
    await client.publish('o/a', { n: 2 }, { sowKey: 'b|c' });
    await client.publish('o/a', { n: 3 }, { sowKey: 'c', expirationMs: 1 });
    await vi.waitFor(async () => expect(await byKey(client, 'o/a')).toEqual({ 'b|c': { n: 2 } }));
    expect(await byKey(client, 'o/a|b')).toEqual({ c: { n: 1 } });
  });

  test('a name with its own definition, and an earlier pattern, come first', async () => {
    const own = [sowTopic('eu', '/k', { Pattern: '^o/eu' }), family(), sowTopic('o/own', '/k')];
    const client = await (await serve({ ...topics(...own), queues: [{ Name: 'o/q' }] })).connect();
    for (const topic of ['o/eu1', 'o/own', 'o/q', 'o/x']) await client.publish(topic, { id: 1, k: 2 });
    const keys = await Promise.all(['all', 'eu', 'o/own'].map(async (name) => Object.keys(await byKey(client, name))));
    expect(keys).toEqual([['o/x|1'], ['o/eu1|2'], ['2']]);
    await expect(client.defineQueue('o/x')).rejects.toThrow(/name of a SOW topic/);
  });

  test.each([
    ['kept', {}],
    ['removed', BRIEF],
  ])('records and deletions go with their topic to any definition, with history %s', async (_, journal) => {
    const configOf = (...all) => ({ ...topics(...all.map((topic) => ({ ...topic, Key: [] }))), journal });
    const fixture = await serve(configOf(family()));
    const client = await fixture.connect();
    const put = (topic, sowKey, n) => client.publish(topic, { n }, { sowKey });
    await put('o/a', 'kept', 0);
    await Promise.all([put('o/a', 'kept', 1), put('o/a', 'gone', 2), put('o/a', 'later', 3), put('o/b', 'kept', 4)]);
    await client.sowDelete('o/a', { keys: ['gone'] });
    if (journal.Retention) await outliveRetention(client);

    await fixture.reload(configOf(family(), keyless('o/a')));
    expect(await byKey(client, 'o/a')).toEqual({ kept: { n: 1 }, later: { n: 3 } });
    await client.sowDelete('o/a', { keys: ['later'] });
    await fixture.reload(configOf(family({ Pattern: '^o/a' })));
    await fixture.restart();
    expect(await byKey(client, 'all')).toEqual({ 'o/a|kept': { n: 1 } });
    await fixture.reload(configOf(family({ Name: 'renamed' })));
    for (const again of ['restart', 'rebuild']) {
      await fixture[again]();
      expect(await byKey(client, 'renamed')).toEqual({ 'o/a|kept': { n: 1 }, 'o/b|kept': { n: 4 } });
    }
  });

  test('a wider pattern fills its new topics from history', async () => {
    const fixture = await serve(topics(family({ Pattern: '^o/a' })));
    const client = await fixture.connect();
    for (const topic of ['o/a', 'o/b']) await client.publish(topic, { id: 1 });
    await client.sowDelete('o/a', { keys: ['1'] });
    await fixture.reload(topics(family()));
    expect(await byKey(client, 'all')).toEqual({ 'o/b|1': { id: 1 } });
  });

  test("a grant on one topic reaches no other, and a delete by keys obeys the grant's filter", async () => {
    const root = { Name: 'root', Password: 'root-secret', Read: { Topic: '.*' }, Write: { Topic: '.*' } };
    const grant = { Topic: 'o/a', Filter: '/id = 1' };
    const user = { Name: 'user', Password: 'user-secret', Read: grant, Write: grant };
    const fixture = await serve({ ...topics(family()), Authentication: { User: [root, user] } });
    const admin = await fixture.connect({ user: 'root', password: 'root-secret' });
    await publishAll(admin, 'o/a', [{ id: 1 }, { id: 2 }]);
    const bookmarks = await publishAll(admin, 'o/b', [{ id: 1 }]);
    const client = await fixture.connect({ user: 'user', password: 'user-secret' });
    expect(await byKey(client, 'o/a')).toEqual({ 1: { id: 1 } });
    for (const name of ['o/b', 'all']) {
      await expect(byKey(client, name)).rejects.toMatchObject({ code: 'not_entitled' });
      await expect(client.sowDelete(name, { keys: ['1'] })).rejects.toMatchObject({ code: 'not_entitled' });
    }
    expect(await client.sowDelete('o/a', { bookmarks })).toEqual({ count: 0 });
    expect(await client.sowDelete('o/a', { keys: ['1', '2'] })).toEqual({ count: 1 });
    expect(Object.keys(await byKey(admin, 'all'))).toEqual(['o/a|2', 'o/b|1']);
  });
});
