// Workloads that need filters, views or delays, and so use Millrace's SDK directly.
import { randomUUID } from 'node:crypto';
import type { Client } from '@millrace/client';
import { QUEUE, STANDARD } from '../shape.ts';
import { Arrivals } from './arrivals.ts';
import { idsFrom, inWindow, perSecond } from './pacing.ts';
import { type Payload, payload, regionalPayload } from './payload.ts';
import type { Figures, Task } from './workloads.ts';

const HOUR_MS = 3_600_000;
const DESKS = 100;
const ORDERS_PER_CUSTOMER = 10;

type ContentWorkload = (open: () => Promise<Client>, task: Task) => Promise<Figures>;

export const contentWorkloads = {
  async behindUnmatched(open, { messages, stored = 0 }) {
    const [publisher, consumer] = await Promise.all([open(), open()]);
    const wanted = (id: number) => regionalPayload(id, 1);
    await inWindow(stored, (id) => publisher.publish(QUEUE, regionalPayload(id, 0)));
    await publisher.publish(QUEUE, wanted(0));

    const subscribedMs = performance.now();
    let arrivals = new Arrivals(1, wanted);
    consumer.on('error', (error) => void Promise.reject(error));
    const options = { filter: "/region = 'r1'", maxBacklog: STANDARD.backlog };
    await consumer.consume<Payload>(QUEUE, ({ data }) => arrivals.add(data), options);
    await arrivals.complete;
    const passMs = performance.now() - subscribedMs;

    async function round(): Promise<number> {
      arrivals = new Arrivals(messages, wanted);
      const startMs = performance.now();
      await Promise.all([inWindow(messages, (id) => publisher.publish(QUEUE, wanted(id))), arrivals.complete]);
      await consumer.flush();
      return perSecond(messages, startMs);
    }
    // The first round warms up, or the server that was filled would start with better compiled code.
    await round();
    return { rate: await round(), passMs };
  },

  async fillDelayed(open, { messages }) {
    const client = await open();
    // The delays are distinct, and fall due in another order than that of their publishes.
    const delayMs = (id: number) => HOUR_MS + ((id * 919) % 1000) * messages + id;
    await inWindow(messages, (id) => client.publish(QUEUE, payload(id), { delayMs: delayMs(id) }));
    return {};
  },

  async fillWithIds(open, { messages }) {
    const client = await open();
    await inWindow(messages, (id) => client.publish(QUEUE, payload(id), { id: randomUUID() }));
    return {};
  },

  async firstAvailable(open): Promise<Figures> {
    for await (const { data } of (await open()).sow<Payload>(QUEUE, { topN: 1 })) return { id: data.id };
    return {};
  },

  /** A filtered query, a sorted one, a sum and a filtered subscription, each of which must look at every message. */
  async scan(open, { messages }) {
    const client = await open();
    const last = messages - 1;
    const filter = `/id = ${last}`;
    await expectIds(client.sow(QUEUE, { filter }), [last]);
    await expectIds(client.sow(QUEUE, { orderBy: '/id DESC', topN: 1 }), [last]);
    await expectIds(client.sow(QUEUE, { projection: ['COUNT(/id) AS /id'], grouping: ['/none'] }), [messages]);
    for await (const { data } of await client.subscribe<Payload>(QUEUE, { filter })) if (data.id === last) break;
    return {};
  },

  async replay(open, { messages }) {
    const history = await (await open()).subscribe<Payload>(QUEUE, { bookmark: '0', live: false });
    await expectIds(history, idsFrom(0, messages));
    return {};
  },

  async purge(open, { messages }) {
    const { count } = await (await open()).sowDelete(QUEUE, { filter: '/id >= 0' });
    if (count !== messages) throw new Error(`The purge removed ${count} messages, not ${messages}.`);
    return {};
  },

  async updateViews(open, { messages: updates, stored: rows = 0 }) {
    const client = await open();
    const customers = Math.ceil(rows / ORDERS_PER_CUSTOMER);
    await inWindow(customers, (id) => client.publish('Customers', { id, name: `customer ${id}` }));

    // Quantities only rise and the oldest row changes next, so every update takes away its group's minimum.
    async function costUs(topic: string): Promise<number> {
      let qty = 0;
      const update = () => {
        const id = qty % rows;
        return client.publish(topic, { id, desk: id % DESKS, customer: id % customers, qty: qty++ });
      };
      await inWindow(rows + updates, update);
      const startMs = performance.now();
      await inWindow(updates, update);
      return 1e6 / perSecond(updates, startMs);
    }
    const figures = { groupedUs: await costUs('Trades'), joinUs: await costUs('Orders') };

    const least = 2 * updates;
    const most = least + rows - 1;
    const expected = { sum: ((least + most) * rows) / 2, least, most };
    await checkView(client, 'DeskTotals', expected);
    await checkView(client, 'NamedOrders', expected, "/name LIKE '^customer'");
    return figures;
  },
} satisfies Record<string, ContentWorkload>;

export type ContentWorkloadName = keyof typeof contentWorkloads;

async function expectIds(found: AsyncIterable<{ data: Payload }>, ids: number[]): Promise<void> {
  let count = 0;
  for await (const { data } of found) if (data.id !== ids[count++]) throw new Error(`Row ${count} has id ${data.id}.`);
  if (count !== ids.length) throw new Error(`There were ${count} rows, not ${ids.length}.`);
}

async function checkView(client: Client, view: string, expected: Figures, filter?: string): Promise<void> {
  const found = { sum: 0, least: Infinity, most: -Infinity };
  for await (const { data } of client.sow<Partial<typeof found> & { sum: number }>(view, filter ? { filter } : {})) {
    found.sum += data.sum;
    found.least = Math.min(found.least, data.least ?? data.sum);
    found.most = Math.max(found.most, data.most ?? data.sum);
  }
  if (JSON.stringify(found) === JSON.stringify(expected)) return;
  throw new Error(`${view} adds up to ${JSON.stringify(found)}, not ${JSON.stringify(expected)}.`);
}
