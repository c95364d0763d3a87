import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { decodeFrame, encodeFrame, SUBPROTOCOL } from '@millrace/protocol';
import { expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { clientOf, MB, times } from './testing/load.ts';
import { scratch, serve, until } from './testing/processes.ts';

/** A server with a capped heap, and a bystander whose `works` takes a message through a queue on its first connection. */
async function limited(limits = {}) {
  const path = join(scratch(), 'millrace.xml');
  const named = (name) => `<Name>${name}</Name><MessageType>json</MessageType>`;
  const elements = Object.entries(limits).map(([name, value]) => `<${name}>${value}</${name}>`);
  writeFileSync(
    path,
    `<AMPSConfig>
      <Limits>${elements.join('')}</Limits>
      <TransactionLog><Topic>${named('Work')}</Topic><Topic>${named('Other')}</Topic></TransactionLog>
      <SOW>
        <Queue>${named('Work')}<MaxPerSubscriptionBacklog>1000</MaxPerSubscriptionBacklog></Queue>
        <Queue>${named('Other')}</Queue>
        <Topic>${named('Latest')}<Key>/key</Key></Topic>
      </SOW>
    </AMPSConfig>`,
  );
  const server = await serve([path], { nodeFlags: ['--max-old-space-size=256'] });
  const bystander = await clientOf(server);
  const drops = [];
  bystander.on('disconnected', (error) => drops.push(error));
  const messages = (await bystander.subscribe('Other', { maxBacklog: 1 }))[Symbol.asyncIterator]();
  async function works() {
    const { bookmark } = await bystander.publish('Other', {});
    const { value } = await messages.next();
    expect([value.bookmark, await value.ack(), drops]).toEqual([bookmark, { status: 'done' }, []]);
  }
  return { server, bystander, works };
}

/** The SDK checks some limits itself, so these tests speak the protocol. */
async function wire(server, greets = true) {
  const socket = new WebSocket(server.url, SUBPROTOCOL).on('error', () => {});
  onTestFinished(() => socket.terminate());
  const events = [];
  socket.on('message', (frame) => events.push(...decodeFrame(frame)));
  let id = 0;
  async function next(matches) {
    while (!events.some(matches)) await once(socket, 'message');
    return events.find(matches);
  }
  function ask(command) {
    const own = ++id;
    socket.send(encodeFrame([{ id: own, ...command }]));
    // A SOW topic refuses single messages inside a reply that is otherwise good.
    return next((event) => event.id === own).then((reply) => reply.refused?.[0] ?? reply);
  }
  await once(socket, 'open');
  const hello = { op: 'hello', client: crypto.randomUUID(), messageType: 'json', heartbeatMs: 600_000 };
  if (greets) socket.send(encodeFrame([hello]));
  const first = await next(() => true);
  const subscribe = (fields) => ask({ op: 'subscribe', sub: id, topic: 'News', credit: 2 ** 30, ...fields });
  return { socket, first, next, ask, subscribe };
}

const publish = (topic, body) => ({ op: 'publish', topic, sizes: [body.length], bodies: Buffer.from(body) });
const refusal = (element) => ({ code: expect.any(String), message: expect.stringContaining(`(${element})`) });
const nest = (open, inner, close, depth) => open.repeat(depth) + inner + close.repeat(depth);

test.each([
  ['MaxMessageSize', 16 * MB, (client, n) => client.ask(publish('Work', `"${'x'.repeat(n - 2)}"`))],
  ['MaxTopicLength', 1024, (client, n) => client.ask(publish('t'.repeat(n), '{}'))],
  ['MaxBodyDepth', 256, (client, n) => client.ask(publish('Latest', `{"key":1,"a":${nest('[', '1', ']', n - 1)}}`))],
  ['MaxExpressionLength', 65_536, (client, n) => client.subscribe({ filter: `/a = '${'x'.repeat(n - 7)}'` })],
  ['MaxExpressionDepth', 128, (client, n) => client.subscribe({ filter: nest('(', '/a = 1', ')', n) })],
])('%s takes %i by default and refuses one more, on a connection that goes on', async (element, limit, attempt) => {
  const { server, works } = await limited();
  const client = await wire(server);
  expect(await attempt(client, limit + 1)).toMatchObject(refusal(element));
  expect(await attempt(client, limit)).not.toHaveProperty('code');
  await works();
});

test('messages of the default 16 MiB go through a queue whole', async () => {
  const { server, works } = await limited();
  const client = await clientOf(server);
  const body = Buffer.from(`"${'x'.repeat(16 * MB - 2)}"`);
  await Promise.all([...times(3, () => client.publish('Work', body)), works()]);
  let count = 0;
  for await (const message of await client.subscribe('Work', { maxBacklog: 3 })) {
    expect(body.equals(message.bytes)).toBe(true);
    if (++count === 3) break;
  }
  await works();
});

test('MaxFrameSize takes 32 MiB by default, and one byte more ends the connection', async () => {
  const { server, works } = await limited();
  const client = await wire(server);
  const frame = (size) =>
    encodeFrame([
      { op: 'publish', id: 1, topic: 'News', sizes: [16 * MB, size], bodies: Buffer.alloc(16 * MB + size) },
    ]);
  const size = 32 * MB - (frame(MB).length - MB);
  client.socket.send(frame(size));
  expect(await client.next((event) => event.id === 1)).not.toHaveProperty('code');
  client.socket.send(frame(size + 1));
  expect(await client.next((event) => event.op === 'error')).toMatchObject(refusal('MaxFrameSize'));
  await works();
});

test('MaxSubscriptions counts each connection alone, and closing one makes room', async () => {
  const { server, works } = await limited({ MaxSubscriptions: 50 });
  const client = await clientOf(server);
  const subscriptions = await Promise.all(times(50, (n) => client.subscribe(`News${n}`)));
  await expect(client.subscribe('News')).rejects.toMatchObject(refusal('MaxSubscriptions'));
  await subscriptions[0].close();
  await client.subscribe('News');
  await works();
});

test('MaxGroups bounds an aggregated query', async () => {
  const { bystander, works } = await limited({ MaxGroups: 100 });
  async function countGroups() {
    const rows = [];
    for await (const row of bystander.sow('Latest', { projection: ['/key'], grouping: ['/key'] })) rows.push(row);
    return rows.length;
  }
  await Promise.all(times(100, (key) => bystander.publish('Latest', { key })));
  expect(await countGroups()).toBe(100);
  await bystander.publish('Latest', { key: 100 });
  await expect(countGroups()).rejects.toMatchObject(refusal('MaxGroups'));
  await works();
});

test('MaxGroups ends an aggregated subscription as soon as one group too many arrives', async () => {
  const { server, bystander, works } = await limited({ MaxGroups: 100 });
  await Promise.all(times(100, (key) => bystander.publish('Latest', { key })));
  const client = await wire(server);
  const aggregate = { topic: 'Latest', sow: true, projection: ['/key'], grouping: ['/key'] };
  expect(await client.subscribe(aggregate)).not.toHaveProperty('code');
  await client.next((event) => event.phase === 'end');
  await bystander.publish('Latest', { key: 100 });
  expect(await client.next((event) => JSON.stringify(event).includes('(MaxGroups)'))).toBeDefined();
  await works();
});

test('LogonTimeout ends a connection that says no hello, and none that did', async () => {
  const { server, works } = await limited({ LogonTimeout: '1s' });
  expect((await wire(server, false)).first).toMatchObject({ ...refusal('LogonTimeout'), code: 'logon_timeout' });
  await works();
});

test('5,000 connections are held at once, and MaxConnections refuses the next until one leaves', async () => {
  const { server, bystander, works } = await limited({ MaxConnections: 5001 });
  const clients = [];
  while (clients.length < 5000) clients.push(...(await Promise.all(times(250, () => wire(server)))));
  await Promise.all(clients.map((client) => client.subscribe({})));
  expect((await wire(server)).first).toMatchObject({ ...refusal('MaxConnections'), code: 'too_many_connections' });
  await bystander.publish('News', {});
  await Promise.all(clients.map((client) => client.next((event) => event.bodies !== undefined)));
  await works();
  clients[0].socket.terminate();
  await until(async () => (await wire(server)).first.op === 'welcome');
});

const KB_256 = Buffer.from(`"${'x'.repeat(MB / 4 - 2)}"`);

async function flood(client, topic, megabytes) {
  for (let sent = 0; sent < megabytes; sent++) await Promise.all(times(4, () => client.publish(topic, KB_256)));
}

test('a pub/sub reader may lag up to MaxReaderBuffer, and past it is disconnected with the reason', async () => {
  const { server, bystander, works } = await limited({ MaxReaderBuffer: '8MB' });
  const reader = await wire(server);
  await reader.subscribe({ credit: 0 });
  await flood(bystander, 'News', 7);
  expect(await reader.subscribe({ topic: 'Quiet' })).not.toHaveProperty('code');
  await flood(bystander, 'News', 2);
  const error = await reader.next((event) => event.op === 'error');
  expect(error).toMatchObject({ ...refusal('MaxReaderBuffer'), code: 'slow_reader' });
  await works();
});

test('of readers that stop reading their sockets, pub/sub is disconnected, and queue and replay are paced', async () => {
  const { server, bystander, works } = await limited({ MaxReaderBuffer: '8MB' });
  const readers = [];
  for (const fields of [{}, { topic: 'Work', maxBacklog: 1000 }, { topic: 'Work', bookmark: '0' }]) {
    const reader = await wire(server);
    expect(await reader.subscribe(fields)).not.toHaveProperty('code');
    reader.socket.pause();
    readers.push(reader);
  }
  await flood(bystander, 'Work', 80);
  await flood(bystander, 'News', 80);
  await bystander.publish('Work', 'last');
  await works();
  for (const { socket } of readers) socket.resume();
  const ends = readers.map((reader) =>
    reader.next(
      (event) => event.op === 'error' || (event.bodies && Buffer.from(event.bodies.subarray(-6)).includes('last')),
    ),
  );
  expect((await Promise.all(ends)).map((event) => event.code)).toEqual(['slow_reader', undefined, undefined]);
});
