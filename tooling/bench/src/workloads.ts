import { setTimeout as delay } from 'node:timers/promises';
import { inBatches, perSecond } from './pacing.ts';
import { Arrivals, payload } from './payload.ts';
import { quantile } from './report.ts';
import type { Connection } from './systems/system.ts';

const PACE_MS = 1;

export type Figures = Record<string, number>;

/** Runs in the client process. Each call of `open` gives a new connection. */
type Workload = (open: () => Promise<Connection>, messages: number) => Promise<Figures>;

export const workloads = {
  async publishAndConsume(open, messages) {
    const [publisher, consumer] = await Promise.all([open(), open()]);
    const arrivals = new Arrivals(messages);
    const { done } = await consumer.consume(messages, (message) => arrivals.add(message));
    const startMs = performance.now();
    await Promise.all([publishAll(publisher, messages), done]);
    const rate = perSecond(messages, startMs);
    arrivals.checkComplete();
    return { 'messages/s': rate };
  },

  async paced(open, messages) {
    const [publisher, consumer] = await Promise.all([open(), open()]);
    const arrivals = new Arrivals(messages);
    const sentMs = new Float64Array(messages);
    const latenciesMs: number[] = [];
    const { done } = await consumer.consume(messages, (message) => {
      latenciesMs.push(performance.now() - sentMs[message.id]!);
      arrivals.add(message);
    });
    const pending: Promise<unknown>[] = [done];
    const startMs = performance.now();
    for (let id = 0; id < messages; id++) {
      while (performance.now() < startMs + id * PACE_MS) await delay(PACE_MS);
      sentMs[id] = performance.now();
      pending.push(publisher.publish([payload(id)]));
    }
    await Promise.all(pending);
    arrivals.checkComplete();
    return { 'p50 ms': quantile(latenciesMs, 0.5), 'p99 ms': quantile(latenciesMs, 0.99) };
  },

  async fill(open, messages) {
    const publisher = await open();
    const startMs = performance.now();
    await publishAll(publisher, messages);
    return { 'published/s': perSecond(messages, startMs) };
  },

  async firstDelivery(open) {
    const startMs = performance.now();
    let first: { id: number; afterMs: number } | undefined;
    const { done } = await (await open()).consume(1, ({ id }) => {
      first ??= { id, afterMs: performance.now() - startMs };
    });
    await done;
    if (first?.id !== 0) throw new Error(`The first delivery was message ${first?.id}, not the oldest.`);
    return { afterMs: first.afterMs };
  },
} satisfies Record<string, Workload>;

export type WorkloadName = keyof typeof workloads;

function publishAll(connection: Connection, messages: number): Promise<void> {
  return inBatches(messages, (ids) => connection.publish(ids.map(payload)));
}
