// Workloads that need filters, views or delays, and so use Millrace's SDK directly.
import type { Client } from '@millrace/client';
import { inWindow, perSecond } from './pacing.ts';
import { Arrivals, type Payload, payload, regionalPayload } from './payload.ts';
import { drain } from './systems/millrace.ts';
import { BACKLOG, QUEUE } from './systems/system.ts';
import type { Figures } from './workloads.ts';

const REGIONS = 10;
const HOUR_MS = 3_600_000;
const DESKS = 100;
const ORDERS_PER_CUSTOMER = 10;

/** `stored` is how many messages or rows the server holds before the clock starts. */
type ContentWorkload = (open: () => Promise<Client>, messages: number, stored: number) => Promise<Figures>;

export const contentWorkloads = {
  oneUnfiltered: (open, messages) => shareQueue(open, messages, 1),
  tenFiltered: (open, messages) => shareQueue(open, messages, REGIONS),

  async behindUnmatched(open, messages, stored) {
    const [publisher, consumer] = await Promise.all([open(), open()]);
    const wanted = (id: number) => regionalPayload(id, 1);
    await inWindow(stored, (id) => publisher.publish(QUEUE, regionalPayload(id, 0)));
    await publisher.publish(QUEUE, wanted(0));

    const subscribedMs = performance.now();
    const subscription = await consumer.subscribe<Payload>(QUEUE, { filter: "/region = 'r1'", maxBacklog: BACKLOG });
    // Hides the iterator's `return`, so that the subscription outlives each loop over it.
    const iterator = subscription[Symbol.asyncIterator]();
    const deliveries = { [Symbol.asyncIterator]: () => ({ next: () => iterator.next() }) };
    await drain(consumer, deliveries, 1, (message) => new Arrivals(1, wanted).add(message));
    const passMs = performance.now() - subscribedMs;

    async function round(): Promise<number> {
      const arrivals = new Arrivals(messages, wanted);
      const startMs = performance.now();
      await Promise.all([
        inWindow(messages, (id) => publisher.publish(QUEUE, wanted(id))),
        drain(consumer, deliveries, messages, (message) => arrivals.add(message)),
      ]);
      arrivals.checkComplete();
      return perSecond(messages, startMs);
    }
    // The first round warms up, or the server that was filled would start with better compiled code.
    await round();
    return { rate: await round(), passMs };
  },

  async fillDelayed(open, messages) {
    const client = await open();
    // The delays are distinct, and fall due in another order than that of their publishes.
    const delayMs = (id: number) => HOUR_MS + ((id * 919) % 1000) * messages + id;
    await inWindow(messages, (id) => client.publish(QUEUE, payload(id), { delayMs: delayMs(id) }));
    return {};
  },

  async firstAvailable(open): Promise<Figures> {
    for await (const { data } of (await open()).sow<Payload>(QUEUE, { topN: 1 })) return { id: data.id };
    return {};
  },

  async updateViews(open, updates, rows) {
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

async function shareQueue(open: () => Promise<Client>, messages: number, subscriptions: number): Promise<Figures> {
  const [publisher, consumer] = await Promise.all([open(), open()]);
  const make = (id: number) => regionalPayload(id, id % REGIONS);
  const arrivals = new Arrivals(messages, make);
  const drains: Promise<void>[] = [];
  for (let index = 0; index < Math.min(subscriptions, messages); index++) {
    const subscription = await consumer.subscribe<Payload>(QUEUE, {
      ...(subscriptions > 1 && { filter: `/region = 'r${index}'` }),
      maxBacklog: BACKLOG / subscriptions,
    });
    drains.push(
      drain(consumer, subscription, Math.ceil((messages - index) / subscriptions), (message) => {
        if (message.id % subscriptions !== index) throw new Error(`Message ${message.id} passed the wrong filter.`);
        arrivals.add(message);
      }),
    );
  }
  const startMs = performance.now();
  await Promise.all([inWindow(messages, (id) => publisher.publish(QUEUE, make(id))), ...drains]);
  const rate = perSecond(messages, startMs);
  arrivals.checkComplete();
  return { rate };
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
