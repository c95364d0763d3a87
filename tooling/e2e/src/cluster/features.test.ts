import { rmSync } from 'node:fs';
import { connect } from '@millrace/client';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { clientOf, collect, held, JSON_TYPE, times } from '../testing/load.ts';
import { until } from '../testing/processes.ts';
import { createCluster, queueXml } from './testing/cluster.ts';
import { NATS_SERVER, poll } from './testing/nats-nodes.ts';

const DEFINITIONS = [
  ...['Seeded', 'Work', 'Unique', 'Delayed', 'Dead', 'Acked', 'Kept'].map((name) => queueXml(name)),
  queueXml('Keyed', { OrderingKey: '/key' }),
  queueXml('Phased', { BarrierExpression: "/id = 'barrier'" }),
  queueXml('Fragile', { MaxCancels: 2, DeadLetterTopic: 'Dead' }),
  queueXml('Limited', { MaxBacklog: 2 }),
  queueXml('Local', {}, 'LocalQueue'),
  `<Topic><Name>Stock</Name>${JSON_TYPE}<Key>/id</Key></Topic>`,
  `<View><Name>Totals</Name>${JSON_TYPE}<UnderlyingTopic>Stock</UnderlyingTopic>
    <Projection><Field>/site</Field><Field>SUM(/count) AS /total</Field></Projection>
    <Grouping><Field>/site</Field></Grouping>
  </View>`,
];

const idsOf = (messages) => messages.map(({ data }) => data.id);
const sorted = (numbers) => numbers.toSorted((a, b) => a - b);
const publishAll = (client, topic, ids) => Promise.all(ids.map((id) => client.publish(topic, { id })));
const replay = async (client, topic, bookmark = '0') =>
  collect(await client.subscribe(topic, { bookmark, live: false }));

/** A list that grows with each delivery. Nothing is acked. */
async function hold(client, queue) {
  const subscription = await client.subscribe(queue, { maxBacklog: 100 });
  const messages = [];
  void (async () => {
    for await (const message of subscription) messages.push(message);
  })();
  return messages;
}

describe.skipIf(!NATS_SERVER)('three instances', () => {
  const cluster = createCluster(DEFINITIONS);
  let seeds = [];
  const clientsOfAll = () => Promise.all(cluster.instances.map((instance) => clientOf(instance)));
  const drained = (queue) => poll(`${queue} to drain`, async () => (await held(cluster.instances[0], queue)) === 0);

  beforeAll(async () => {
    const [first, ...others] = cluster.instances;
    await cluster.startNodes();
    await first.start({ alone: true });
    const client = await connect(first.url);
    seeds = (await publishAll(client, 'Seeded', [0, 1, 2])).map(({ bookmark }) => bookmark);
    await client.sowDelete('Seeded', { bookmarks: [seeds[0]] });
    await client.close();
    await first.process.kill('SIGTERM');
    await first.start();
    await Promise.all(others.map((instance) => instance.start()));
    await cluster.roles();
  });
  afterAll(() => cluster.close());

  test("serve the messages, bookmarks and acks of the single server's journal that seeded them", async () => {
    for (const client of await clientsOfAll()) {
      expect((await replay(client, 'Seeded')).map(({ bookmark }) => bookmark)).toEqual(seeds);
      expect(idsOf(await collect(client.sow('Seeded')))).toEqual([1, 2]);
    }
  });

  test('deliver what one takes in to the workers of the others, with no repeat', async () => {
    const [publisher, ...workers] = await clientsOfAll();
    const seen = workers.map(() => []);
    for (const [index, worker] of workers.entries()) {
      await worker.consume('Work', ({ data }) => seen[index].push(data.id), { maxBacklog: 50 });
    }
    const ids = times(3000, (id) => id);
    await publishAll(publisher, 'Work', ids);
    await drained('Work');
    expect(sorted(seen.flat())).toEqual(ids);
    for (const share of seen) expect(share).not.toEqual([]);
  });

  test('replay one order from a bookmark that any of them gave', async () => {
    const clients = await clientsOfAll();
    const bookmarks = [];
    for (let id = 0; id < 9; id++) bookmarks.push((await clients[id % 3].publish('Events', { id })).bookmark);
    for (const client of clients) {
      const messages = await replay(client, 'Events', bookmarks[1]);
      expect(messages.map(({ bookmark }) => bookmark)).toEqual(bookmarks.slice(2));
      expect(idsOf(messages)).toEqual([2, 3, 4, 5, 6, 7, 8]);
    }
  });

  test('agree on a SOW topic and its view', async () => {
    const [a, b, c] = await clientsOfAll();
    await a.publish('Stock', { id: 1, site: 'x', count: 1 });
    await b.publish('Stock', { id: 2, site: 'x', count: 10 });
    await b.publish('Stock', { id: 3, site: 'x', count: 100 });
    await c.deltaPublish('Stock', { id: 1, count: 5 });
    await a.sowDelete('Stock', { filter: '/id = 3' });
    for (const client of [a, b, c]) {
      const records = await collect(client.sow('Stock', { orderBy: '/id' }));
      expect(records.map(({ data }) => data.count)).toEqual([5, 10]);
      expect((await collect(client.sow('Totals'))).map(({ data }) => data)).toEqual([{ site: 'x', total: 15 }]);
    }
  });

  test('store one message when each is given the same publish id', async () => {
    const clients = await clientsOfAll();
    const results = await Promise.all(clients.map((client) => client.publish('Unique', {}, { id: 'once' })));
    const stored = await replay(clients[0], 'Unique');
    expect(stored).toHaveLength(1);
    const { bookmark } = stored[0];
    expect(results.filter(({ duplicate }) => !duplicate)).toEqual([{ bookmark }]);
    expect(results.filter(({ duplicate }) => duplicate)).toEqual(times(2, () => ({ bookmark, duplicate: true })));
  });

  test('hand out the messages of an ordering key one at a time, in order', async () => {
    const clients = await clientsOfAll();
    const steps = times(4, () => []);
    for (const client of clients) {
      const handle = async ({ data: { key, id } }) => {
        steps[key].push(`start ${id}`);
        await client.publish('Steps', {});
        steps[key].push(`end ${id}`);
      };
      await client.consume('Keyed', handle, { concurrency: 4 });
    }
    for (let id = 0; id < 15; id++) await Promise.all(times(4, (key) => clients[id % 3].publish('Keyed', { key, id })));
    await drained('Keyed');
    expect(steps).toEqual(times(4, () => times(15, (id) => [`start ${id}`, `end ${id}`]).flat()));
  });

  test('hold a barrier until earlier work is acked, and then give it to the subscribers of each', async () => {
    const clients = await clientsOfAll();
    const lists = await Promise.all(clients.map((client) => hold(client, 'Phased')));
    for (const [index, id] of ['before', 'barrier', 'after'].entries()) await clients[index].publish('Phased', { id });
    await Promise.all(clients.map((client) => client.publish('Steps', {})));
    await until(() => lists.flat().length > 0);
    expect(idsOf(lists.flat())).toEqual(['before']);
    await lists.flat()[0].ack();
    await until(() => lists.flat().length === 5);
    for (const list of lists) expect(idsOf(list).filter((id) => id !== 'before')[0]).toBe('barrier');
    expect(idsOf(lists.flat())).toContain('after');
  });

  test('hold back a delayed message', async () => {
    const [a, b] = await clientsOfAll();
    const messages = await hold(b, 'Delayed');
    await a.publish('Delayed', { id: 'tomorrow' }, { delayMs: 86_400_000 });
    await a.publish('Delayed', { id: 'soon' }, { delayMs: 200 });
    await until(() => messages.length > 0);
    expect(idsOf(messages)).toEqual(['soon']);
    for (const instance of cluster.instances) expect(await instance.queue('Delayed')).toMatchObject({ delayed: 1 });
  });

  test('add up the cancels made on each, and write one dead letter', async () => {
    const [a, b, c] = await clientsOfAll();
    await a.publish('Fragile', { id: 1 });
    for (const [index, client] of [b, c].entries()) {
      const messages = await hold(client, 'Fragile');
      await until(() => messages.length > 0);
      expect(messages[0].deliveryCount).toBe(index + 1);
      expect(await messages[0].cancel({ delayMs: 500 })).toEqual({ status: 'done' });
      await client.close();
    }
    await drained('Fragile');
    expect(await replay(a, 'Dead')).toHaveLength(1);
  });

  test('each have a MaxBacklog of their own', async () => {
    const clients = await clientsOfAll();
    const lists = await Promise.all([...clients, ...clients].map((client) => hold(client, 'Limited')));
    const ids = times(20, (id) => id);
    await publishAll(clients[0], 'Limited', ids);
    await until(() => lists.flat().length >= 6);
    expect(await cluster.instances[0].queue('Limited')).toMatchObject({ leased: 6, available: 14 });
    expect(times(3, (index) => lists[index].length + lists[index + 3].length)).toEqual([2, 2, 2]);
  });

  test('each have their own copy of a LocalQueue', async () => {
    const clients = await clientsOfAll();
    for (const [id, client] of clients.entries()) await client.publish('Local', { id });
    for (const [index, client] of clients.entries()) {
      const messages = await hold(client, 'Local');
      await until(() => messages.length === 3);
      expect(idsOf(messages)).toEqual([0, 1, 2]);
      await Promise.all(messages.map((message) => message.ack()));
      const counts = await Promise.all(cluster.instances.map((instance) => held(instance, 'Local')));
      expect(counts).toEqual(times(3, (other) => (other <= index ? 0 : 3)));
    }
  });

  test('take an ack straight after a publish on another', async () => {
    const clients = await clientsOfAll();
    for (let id = 0; id < 30; id++) {
      const { bookmark } = await clients[id % 3].publish('Acked', { id });
      expect(await clients[(id + 1) % 3].sowDelete('Acked', { bookmarks: [bookmark] })).toEqual({ count: 1 });
    }
    expect(await held(cluster.instances[0], 'Acked')).toBe(0);
  });

  test('refuse a fourth whose queues are defined differently', async () => {
    const { leader } = await cluster.roles();
    const stranger = cluster.createInstance('d', [...DEFINITIONS.slice(1), queueXml('Seeded', { Filter: '/id = 9' })]);
    await stranger.launch();
    const { code, stdout, stderr } = await stranger.process.ended;
    expect(code).toBe(1);
    expect(stdout).not.toContain('listening on');
    expect(stderr).toMatch(/queues.*differ/);
    expect((await cluster.roles()).leader).toBe(leader);
  });

  test('bring a wiped one up to date, so that it can lead with all that the others had', async () => {
    const { leader, followers } = await cluster.roles();
    const [wiped, other] = followers;
    const client = await clientOf(leader);
    const ids = times(500, (id) => id);
    await publishAll(client, 'Kept', ids);
    await client.sowDelete('Kept', { filter: '/id < 100' });
    await client.close();

    await wiped.process.kill();
    rmSync(wiped.data, { recursive: true });
    await wiped.start();
    await cluster.roles();
    const report = async () => (await wiped.ask('/readyz')).cluster;
    await poll('it to catch up', async () => (await report()).members.every(({ lagBytes }) => lagBytes === 0));
    await other.process.kill('SIGTERM');
    await leader.process.kill('SIGTERM');
    await poll('it to lead', async () => (await report()).leader === wiped.name);

    const survivor = await clientOf(wiped);
    expect(idsOf(await collect(survivor.sow('Kept')))).toEqual(ids.slice(100));
    expect((await replay(survivor, 'Seeded')).map(({ bookmark }) => bookmark)).toEqual(seeds);
  });
});
