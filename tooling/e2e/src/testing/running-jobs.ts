import { connect } from '@millrace/client';
import { expect, onTestFinished } from 'vitest';
import { figuresOf, times } from './load.ts';
import { until } from './processes.ts';

const JOBS = 50;

/**
 * Has three workers start fifty jobs, which run until `finish`. A fourth worker stays idle, and so takes whatever
 * the others lose. `addresses` gives what each of the four connects to.
 */
export async function startJobs(addresses, queue, options = {}) {
  const runs = [];
  const aborted = [];
  const connections = [0, 0, 0, 0];
  let open = () => {};
  const gate = new Promise((resolve) => (open = resolve));
  const handler = async ({ data, deliveryCount, signal }) => {
    runs.push({ id: data, deliveryCount });
    signal.addEventListener('abort', () => aborted.push(data));
    if (data < JOBS) await gate;
  };
  const clients = await Promise.all(times(4, (index) => connect(addresses(index), { timeoutMs: 40_000, ...options })));
  onTestFinished(() => {
    open();
    return Promise.all(clients.map((client) => client.close()));
  });
  for (const [index, client] of clients.entries()) client.on('connected', () => connections[index]++);
  const [, , , spare] = clients;
  await Promise.all(clients.slice(0, 3).map((client) => client.consume(queue, handler, { concurrency: 17 })));
  await Promise.all(times(JOBS, (id) => spare.publish(queue, id)));
  await until(() => runs.length === JOBS);
  const startedMs = performance.now();
  await spare.consume(queue, handler, { concurrency: 100 });
  const figures = () => figuresOf(spare, queue);
  let nextId = JOBS;

  return {
    runs,
    aborted,
    /** Only a lease of over a second is promised to outlast a crash. */
    aged: () => until(() => performance.now() - startedMs > 1000),
    /**
     * Causes the fault, and waits until the three workers have connected again and a new message has passed through.
     * If the leases are lost, the two workers with no free slot do not subscribe again.
     */
    async through(fault, { leasesLost = false } = {}) {
      const before = [...connections];
      await fault();
      await until(() => [0, 1, 2].every((index) => connections[index] > before[index]));
      await until(async () => (await figures()).subscriptions === (leasesLost ? 2 : 4));
      const id = nextId++;
      await spare.publish(queue, id);
      await until(() => runs.some((run) => run.id === id));
    },
    figures,
    /** Lets the jobs end, and gives each run of the fifty. */
    async finish() {
      open();
      await until(async () => {
        const { available, leased } = await figures();
        return available + leased === 0;
      });
      return runs.filter(({ id }) => id < JOBS).sort((a, b) => a.id - b.id);
    },
    async expectEachRanOnce() {
      expect(aborted).toEqual([]);
      expect(await this.finish()).toEqual(times(JOBS, (id) => ({ id, deliveryCount: 1 })));
    },
  };
}
