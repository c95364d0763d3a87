import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { connect } from '@millrace/client';
import { onTestFinished } from 'vitest';
import { startServer } from '../start-server.ts';

/** `{ Name: 'a', Key: ['/x', '/y'] }` as XML elements. */
function xml(fields) {
  const element = (name, value) =>
    `<${name}>${typeof value === 'object' ? xml(value) : String(value).replace(/&/g, '&amp;').replace(/</g, '&lt;')}</${name}>`;
  return Object.entries(fields)
    .flatMap(([name, values]) => [values].flat().map((value) => element(name, value)))
    .join('\n');
}

/** A configuration in which every JSON topic is journaled unless `journal` says otherwise. */
export function configOf({ queues = [], sow = {}, journal = {}, ...rest }) {
  return xml({
    AMPSConfig: {
      SOW: {
        Queue: queues.map((queue) => ({ MessageType: 'json', MaxPerSubscriptionBacklog: 1000, ...queue })),
        ...sow,
      },
      TransactionLog: { Topic: { Name: '.*', MessageType: 'json' }, ...journal },
      ...rest,
    },
  });
}

/** A free port below those that the system hands out, so that no other connection takes it during a restart. */
async function lastingPort() {
  for (;;) {
    const port = randomInt(10_000, 30_000);
    const probe = createServer().listen(port, '127.0.0.1');
    const [error] = await once(probe, 'listening').catch((cause) => [cause]);
    if (error?.code === 'EADDRINUSE') continue;
    if (error) throw error;
    await once(probe.close(), 'close');
    return port;
  }
}

/** A real server on a free port and a scratch journal. All that it makes is removed when the test ends. */
export async function serve(config = {}, options = {}) {
  const directory = mkdtempSync(join(tmpdir(), 'millrace-'));
  const clients = [];
  let server = null;
  const fixture = {
    data: join(directory, 'data'),
    configFile: join(directory, 'config.xml'),
    url: `ws://127.0.0.1:${await lastingPort()}`,
    get server() {
      return server;
    },
    async start(next) {
      if (next) writeFileSync(fixture.configFile, configOf(next));
      const { configFile, data, url } = fixture;
      const listen = new URL(url).host;
      server = await startServer({
        config: configFile,
        data,
        listen,
        admin: '127.0.0.1:0',
        logLevel: 'silent',
        ...options,
      });
      fixture.url = server.url;
    },
    reload(next) {
      writeFileSync(fixture.configFile, configOf(next));
      return server.reload();
    },
    stop: () => server.close(),
    async restart(next, between = () => {}) {
      await server.close();
      await between();
      await fixture.start(next);
    },
    /** Restarts from the journal's records alone. */
    rebuild: (next) => fixture.restart(next, () => rmSync(join(fixture.data, 'checkpoint'))),
    async connect(clientOptions) {
      const client = await connect(fixture.url, { timeoutMs: 10_000, ...clientOptions });
      clients.push(client);
      return client;
    },
    async figures(name) {
      const queues = await (await fetch(`${server.adminUrl}/api/queues`)).json();
      return queues.find((queue) => queue.name === name);
    },
  };
  onTestFinished(async () => {
    await Promise.allSettled(clients.map((client) => client.close()));
    await server?.close();
    rmSync(directory, { recursive: true, force: true });
  });
  await fixture.start(config);
  return fixture;
}

/** The next `count` items, leaving the subscription open. */
export async function take(subscription, count) {
  const iterator = subscription[Symbol.asyncIterator]();
  const items = [];
  while (items.length < count) items.push((await iterator.next()).value);
  return items;
}

export const takeData = async (subscription, count) => (await take(subscription, count)).map((item) => item.data);

export async function collect(items) {
  const all = [];
  for await (const item of await items) all.push(item);
  return all;
}

export const collectData = async (items) => (await collect(items)).map((item) => item.data);

export const history = (client, topic, bookmark = '0') =>
  collectData(client.subscribe(topic, { bookmark, live: false }));

export async function publishAll(client, topic, values, options) {
  return (await Promise.all(values.map((value) => client.publish(topic, value, options)))).map((r) => r.bookmark);
}

export const numbers = (count, from = 0) => Array.from({ length: count }, (_, i) => from + i);

/** All that waits in a queue, which is left as it was. */
export async function waiting(fixture, name) {
  const { available } = await fixture.figures(name);
  const subscription = await (await fixture.connect()).subscribe(name, { maxBacklog: 1000 });
  const data = await takeData(subscription, available);
  await subscription.close();
  return data;
}

export const sowTopic = (Name, Key, fields = {}) => ({ Name, MessageType: 'json', Key, ...fields });

export const view = (Name, UnderlyingTopic, projection, grouping = [], fields = {}) => ({
  Name,
  MessageType: 'json',
  UnderlyingTopic,
  Projection: { Field: projection },
  ...(grouping.length > 0 && { Grouping: { Field: grouping } }),
  ...fields,
});

/** The next `count` updates, each as its kind and its data or reason. */
export const takeUpdates = async (subscription, count) =>
  (await take(subscription, count)).map((update) =>
    update.key === undefined ? update.kind : [update.kind, update.reason ?? update.data],
  );
