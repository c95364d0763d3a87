// Workloads that every system can run.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { quantile } from '../quantile.ts';
import type { Shape } from '../shape.ts';
import type { Connection } from '../systems/system.ts';
import { Arrivals } from './arrivals.ts';
import { startMeter } from './meter.ts';
import { idsFrom, inBatches, oneAtATime, perSecond } from './pacing.ts';
import { payloadsOf } from './payload.ts';

/** The share of a latency run that goes uncounted, while both ends compile their code. */
const WARM_UP = 0.5;
/** The same for an ordinary workload. */
const ORDINARY_WARM_UP = 0.25;

export type Figures = Record<string, number>;

export interface Task {
  messages: number;
  shape: Shape;
  /** For `paced`. */
  perSecond?: number;
  /** How many messages or rows the server holds before the clock starts. */
  stored?: number;
  /** The server's processes. */
  pids?: number[];
}

type Open = () => Promise<Connection>;

/** Runs in the client process. Each call of `open` gives a new connection. */
type Workload = (open: Open, task: Task) => Promise<Figures>;

export const workloads = {
  async publishAndConsume(open, task) {
    const publishers = await openMany(open, task.shape.publishers);
    const uncounted = task.shape.isOrdinary ? Math.floor(task.messages * ORDINARY_WARM_UP) : 0;
    let arrived = 0;
    const { done } = await consumeAll(await openMany(open, task.shape.consumers), task, () => {
      if (++arrived === uncounted) read = startMeter(task);
    });
    let read = startMeter(task);
    await Promise.all([publishAll(publishers, task), done]);
    return read(task.messages - uncounted);
  },

  /** Each millisecond's messages are due at its start, and one that is sent late is charged for that. */
  async paced(open, task) {
    const { messages, shape, perSecond: rate = 1000 } = task;
    const make = payloadsOf(shape);
    const publisher = await open();
    const latenciesMs = new Float64Array(messages);
    const { done } = await consumeAll([await open()], task, (id) => {
      latenciesMs[id] = performance.now() - startMs - Math.floor((id * 1000) / rate);
    });
    const pending: Promise<unknown>[] = [done];
    const startMs = performance.now();
    // A timer may fire a millisecond late, so the clock is polled.
    for (let sent = 0; sent < messages; await nextTurn()) {
      const due = Math.min(messages, Math.ceil(((Math.floor(performance.now() - startMs) + 1) * rate) / 1000));
      if (due > sent) pending.push(publisher.publish(idsFrom(sent, due - sent).map(make)));
      sent = due;
    }
    await Promise.all(pending);
    const counted = Array.from(latenciesMs.subarray(Math.floor(messages * WARM_UP)));
    return { 'p50 ms': quantile(counted, 0.5), 'p99 ms': quantile(counted, 0.99) };
  },

  async fill(open, task) {
    const publishers = await openMany(open, task.shape.publishers);
    const startMs = performance.now();
    await publishAll(publishers, task);
    return { 'published/s': perSecond(task.messages, startMs) };
  },

  async drain(open, task) {
    const consumers = await openMany(open, task.shape.consumers);
    const read = startMeter(task);
    await (await consumeAll(consumers, task)).done;
    return read(task.messages);
  },

  async firstDelivery(open) {
    const startMs = performance.now();
    const consumer = await open();
    const id = await new Promise((resolve, reject) => {
      consumer.consume([0], (message) => resolve(message.id)).catch(reject);
    });
    if (id !== 0) throw new Error(`The first delivery was message ${id}, not the oldest.`);
    return { afterMs: performance.now() - startMs };
  },
} satisfies Record<string, Workload>;

export type WorkloadName = keyof typeof workloads;

async function openMany(open: Open, count: number): Promise<Connection[]> {
  const connections: Connection[] = [];
  while (connections.length < count) connections.push(await open());
  return connections;
}

function publishAll(publishers: Connection[], { messages, shape }: Task): Promise<void> {
  const make = payloadsOf(shape);
  if (shape.isOrdinary) {
    const sender =
      ({ publish, publishOne = (one) => publish([one]) }: Connection) =>
      (id: number) =>
        publishOne(make(id));
    return oneAtATime(messages, publishers.map(sender));
  }
  return inBatches(messages, ...publishers.map((publisher) => (ids: number[]) => publisher.publish(ids.map(make))));
}

/** Resolves once subscribed. `done` resolves when every queue has given all its messages, and the acks are confirmed. */
async function consumeAll(
  consumers: Connection[],
  { messages, shape }: Task,
  onArrival?: (id: number) => void,
): Promise<{ done: Promise<unknown> }> {
  const isCopied = shape.routing === 'copy';
  const arrivals = idsFrom(0, isCopied ? shape.queues : 1).map(() => new Arrivals(messages, payloadsOf(shape)));
  for (const [index, consumer] of consumers.entries()) {
    const queues = idsFrom(0, shape.queues).filter((queue) => shape.queues === 1 || queue % consumers.length === index);
    await consumer.consume(queues, (message, queue) => {
      onArrival?.(message.id);
      if (!isCopied && message.id % shape.queues !== queue) throw new Error(`Message ${message.id} went astray.`);
      arrivals[isCopied ? queue : 0]!.add(message);
    });
  }
  const arrived = Promise.all(arrivals.map(({ complete }) => complete));
  return { done: arrived.then(() => Promise.all(consumers.map((consumer) => consumer.settle()))) };
}
