import { unpack } from '@millrace/base';
import { expect, test } from 'vitest';
import { nextEvent, scriptedServer } from './testing/scripted-server.ts';

const text = (command) => Buffer.from(command.bodies).toString();

test('consecutive publishes to a topic share a command, and each gets its own bookmark', async () => {
  const server = await scriptedServer();
  const client = await server.connect();
  const bytes = new Uint8Array([65, 66]);
  const results = Promise.all([
    client.publish('a', 'é😀'),
    client.publish('a', bytes, { headers: { k: 'v' }, expirationMs: 5 }),
    client.publish('b', null),
  ]);
  bytes.fill(0);
  const [a, b] = [await server.next('publish'), await server.next('publish')];
  expect(text(a)).toBe('"é😀"AB');
  expect(a).toMatchObject({ sizes: [8, 2], options: [null, { headers: { k: 'v' }, expirationMs: 5 }], floor: a.id });
  expect(b).toMatchObject({ topic: 'b', floor: a.id });
  server.ok(a, { epoch: 7, first: 10 });
  server.ok(b);
  expect(await results).toEqual([{ bookmark: '7|10|' }, { bookmark: '7|11|' }, { bookmark: null }]);
});

test('a long burst over many topics leaves in several frames, in order', async () => {
  const server = await scriptedServer();
  const client = await server.connect();
  const topics = Array.from({ length: 1200 }, (_, index) => `t${index}`);
  const results = Promise.all(topics.map((topic) => client.publish(topic, 1)));
  for (const _ of topics) server.ok(await server.next('publish'));
  await results;
  expect(server.sent('publish').map(({ topic }) => topic)).toEqual(topics);
  expect(server.frameSizes.slice(1)).toHaveLength(3);
});

test('replies may come in any order, and the floor stays at the oldest request without one', async () => {
  const server = await scriptedServer();
  const client = await server.connect();
  const [slow, quick] = [client.publish('a', 1), client.publish('b', 2)];
  const [a, b] = [await server.next('publish'), await server.next('publish')];
  server.ok(b, { epoch: 7, first: 2 });
  expect(await quick).toEqual({ bookmark: '7|2|' });
  const later = client.publish('c', 3);
  const c = await server.next('publish');
  server.ok(a, { epoch: 7, first: 1 });
  expect(await slow).toEqual({ bookmark: '7|1|' });
  const last = client.publish('d', 4);
  const d = await server.next('publish');
  expect([c.floor, d.floor]).toEqual([a.id, c.id]);
  for (const command of [d, c]) server.ok(command);
  await Promise.all([later, last]);
});

test('a bad message is refused at its call and spares its neighbours', async () => {
  const server = await scriptedServer({ messageBytesMax: 10 });
  const client = await server.connect();
  const first = client.publish('a', 1);
  const refused = [
    client.publish('a', undefined),
    client.publish('a', 1n),
    client.publish('a', 'é'.repeat(5)),
    client.publish('a', 1, { headers: { n: 1 } }),
    client.publish('a', 1, { expiration: 5 }),
    client.publish('', 1),
  ].map((result) => result.catch((error) => error.code));
  const last = client.publish('a', 2);
  expect((await Promise.all(refused)).join(' ')).toBe(
    'bad_message bad_message limit_exceeded bad_request bad_request bad_request',
  );
  const command = await server.next('publish');
  expect(text(command)).toBe('12');
  server.ok(command);
  await Promise.all([first, last]);
});

test('bodies of every size arrive whole, in order, in frames that the server takes', async () => {
  const server = await scriptedServer({ frameBytesMax: 400_000 });
  const client = await server.connect({ messageType: 'xml' });
  const bodies = [0, 1, 40_000, 40_000, 40_000, 130_000, 3, 80_000, 0, 130_000].map((n) => '€'.repeat(n));
  const results = Promise.all(bodies.map((body) => client.publish('a', body)));
  while (server.sent('publish').flatMap((c) => c.sizes).length < bodies.length) await server.next('publish');
  for (const command of server.sent('publish')) server.ok(command);
  await results;
  expect(server.sent('publish').flatMap((c) => c.sizes)).toEqual(bodies.map((body) => body.length * 3));
  expect(server.sent('publish').map(text).join('') === bodies.join('')).toBe(true);
  expect(Math.max(...server.frameSizes)).toBeLessThanOrEqual(400_000);
});

test('msgpack data is encoded as plain MessagePack', async () => {
  const server = await scriptedServer();
  const result = (await server.connect({ messageType: 'msgpack' })).publish('a', { n: [1, 'x'] });
  const command = await server.next('publish');
  expect(unpack(command.bodies)).toEqual({ n: [1, 'x'] });
  server.ok(command);
  await result;
});

test('an unconfirmed publish is resent as it was, under the same identity, ahead of later ones', async () => {
  const server = await scriptedServer();
  const client = await server.connect();
  const early = client.publish('a', 1);
  const sent = await server.next('publish');
  server.drop();
  await nextEvent(client, 'disconnected');
  const late = client.publish('a', 2);
  expect(await server.next('publish')).toEqual(sent);
  const second = await server.next('publish');
  expect(second.id).toBeGreaterThan(sent.id);
  expect(new Set(server.sent('hello').map((hello) => hello.client)).size).toBe(1);
  server.ok(sent);
  server.ok(second);
  await Promise.all([early, late]);
});

test('a long outage tells what was never sent from what may have been stored', async () => {
  const server = await scriptedServer();
  const client = await server.connect({ timeoutMs: 500 });
  const sent = client.publish('a', 1).catch((error) => error);
  await server.next('publish');
  await Promise.all([nextEvent(client, 'disconnected'), server.stop()]);
  await expect(client.publish('a', 2)).rejects.toMatchObject({ code: 'unreachable', outcome: 'refused' });
  expect(await sent).toMatchObject({ code: 'outcome_unknown', outcome: 'unknown' });
});

test('flush reports the failure of a publish that nobody awaited', async () => {
  const server = await scriptedServer();
  const client = await server.connect();
  client.publish('a', 1);
  const flushed = client.flush();
  server.send({ op: 'error', id: (await server.next('publish')).id, code: 'storage_full', message: 'Full.' });
  await expect(flushed).rejects.toMatchObject({ code: 'storage_full' });
  await client.flush();
});

test('a full buffer refuses publishes until earlier ones are confirmed', async () => {
  const server = await scriptedServer();
  const client = await server.connect({ bufferBytesMax: 2000 });
  for (let round = 0; round < 2; round++) {
    const fits = client.publish('a', new Uint8Array(1000));
    await expect(client.publish('a', new Uint8Array(1000))).rejects.toMatchObject({ code: 'buffer_full' });
    server.ok(await server.next('publish'));
    await fits;
  }
});

test('sowDelete sends a request for each epoch, and nothing if one bookmark is malformed', async () => {
  const server = await scriptedServer();
  const client = await server.connect();
  await expect(client.sowDelete('q', { bookmarks: ['7|1|', 'x'] })).rejects.toMatchObject({ code: 'bad_bookmark' });
  const result = client.sowDelete('q', { bookmarks: ['7|3|', '8|9|', '7|2|', '7|3|'], cancel: true });
  const [a, b] = [await server.next('cancel'), await server.next('cancel')];
  expect([a, b]).toMatchObject([
    { id: 1, floor: 1, epoch: 7, ranges: [2, 2] },
    { id: 2, floor: 1, epoch: 8, ranges: [9, 1] },
  ]);
  server.ok(a, { count: 2 });
  server.ok(b, { count: 1 });
  expect(await result).toEqual({ count: 3 });
});
