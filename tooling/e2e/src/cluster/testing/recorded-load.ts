import { setTimeout as pause } from 'node:timers/promises';
import { connect } from '@millrace/client';
import { collect } from '../../testing/load.ts';
import { until } from '../../testing/processes.ts';
import { queueXml } from './cluster.ts';
import { poll, WAIT_MS_MAX } from './nats-nodes.ts';

/** With no lease period, a lease ends only with its connection, or with the grace after that. */
export const loadQueues = (leaseGrace) => [
  queueXml('Work', leaseGrace ? { LeaseGrace: leaseGrace } : {}),
  queueXml('Once', { Semantics: 'at-most-once' }),
];

const PUBLISH_EVERY_MS = 25;
/** Some messages are worked on for a while, so that each fault meets leases. */
const workMs = (id) => (id % 7 === 0 ? 300 : 0);

/**
 * Starts a publisher and a worker on each instance, each with the others to fall back on, and records what they see
 * for `checkHistory`. The queues must be empty.
 */
export async function startLoad(instances) {
  const publishes = [];
  const deliveries = [];
  const errors = [];
  const clients = [];
  /** For each client and queue, when the newest message that it has finished with was published. */
  const progress = new Map();
  const pending = new Set();
  const timers = [];
  let clock = 0;

  const advance = (key, id) => progress.set(key, Math.max(progress.get(key), publishes[id].startedAt));
  function track(promise) {
    const tracked = promise.catch((error) => errors.push(String(error))).finally(() => pending.delete(tracked));
    pending.add(tracked);
  }
  async function open(first) {
    const urls = instances.map((_, index) => instances[(first + index) % instances.length].url);
    const client = await connect(urls, { timeoutMs: WAIT_MS_MAX });
    clients.push(client);
    return client;
  }

  async function startWorker(first) {
    const client = await open(first);
    let connection = { horizon: 0 };
    client.on('disconnected', () => {
      connection = { horizon: ++clock };
    });
    async function work(message, key) {
      const { id } = message.data;
      const own = connection;
      // A connection keeps order, so this was sent after all that came before it had been published.
      own.horizon = Math.max(own.horizon, publishes[id].startedAt);
      const withOutput = message.topic === 'Work' && id % 2 === 0;
      const delivery = { id, bookmark: message.bookmark, at: ++clock, sentAfter: own.horizon, withOutput };
      deliveries.push(delivery);
      if (message.topic === 'Work' && workMs(id)) await pause(workMs(id));
      const { status, error } = await message.ack(withOutput ? { publish: [{ topic: 'Done', data: { id } }] } : {});
      Object.assign(delivery, { outcome: status, settledAt: ++clock, leaseLost: connection !== own });
      if (error) throw error;
      if (status === 'done') advance(key, id);
    }
    for (const queue of ['Work', 'Once']) {
      const key = `worker ${first} of ${queue}`;
      progress.set(key, 0);
      const subscription = await client.subscribe(queue, { maxBacklog: 50 });
      const read = async () => {
        for await (const message of subscription) track(work(message, key));
      };
      read().catch((error) => errors.push(String(error)));
    }
  }

  async function startPublisher(first) {
    const client = await open(first);
    const key = `publisher ${first}`;
    progress.set(key, 0);
    async function publish(queue) {
      const id = publishes.push({ queue, startedAt: ++clock }) - 1;
      publishes[id].bookmark = (await client.publish(queue, { id })).bookmark;
      advance(key, id);
    }
    timers.push(setInterval(() => ['Work', 'Work', 'Once'].map(publish).forEach(track), PUBLISH_EVERY_MS));
  }

  const { bookmark } = await (await open(0)).publish('Marks', {});
  await Promise.all(instances.map((_, first) => startWorker(first)));
  await Promise.all(instances.map((_, first) => startPublisher(first)));

  function stopPublishing() {
    for (const timer of timers) clearInterval(timer);
  }

  return {
    /** Resolves once every publisher and every worker has finished with a message published after this call. */
    async flowing() {
      const since = ++clock;
      const stuck = () => [...progress.keys()].filter((key) => progress.get(key) < since);
      await until(() => stuck().length === 0, WAIT_MS_MAX).catch(() => {
        throw new Error(`No progress by ${stuck().join(', ')}. Errors: ${errors.slice(0, 3)}`);
      });
    },
    /** Lets the queues drain, and gives the history. */
    async finish() {
      stopPublishing();
      await poll('every publish and ack to be answered', async () => pending.size === 0);
      await poll('the queues to drain', async () => {
        const queues = await instances[0].ask('/api/queues');
        return queues.every(({ available, leased }) => available + leased === 0) && pending.size === 0;
      });
      async function replay(topic) {
        const messages = await collect(await clients[0].subscribe(topic, { bookmark, live: false }));
        return messages.map((message) => ({ id: message.data.id, bookmark: message.bookmark }));
      }
      const stored = [...(await replay('Work')), ...(await replay('Once'))];
      return { publishes, deliveries, stored, outputs: await replay('Done'), errors };
    },
    async close() {
      stopPublishing();
      await Promise.all(clients.map((client) => client.close()));
    },
  };
}
