// The server's CPU time for a message, in a small case and in a large one that should cost little more.
import { type Client, connect } from '@millrace/client';
import { missingCpuTimes } from '../cpu-time.ts';
import { runClient } from '../run-client.ts';
import type { ServerProcess } from '../server-process.ts';
import { QUEUE, STANDARD } from '../shape.ts';
import { Arrivals } from '../workloads/arrivals.ts';
import { CPU_FIGURE, startMeter } from '../workloads/meter.ts';
import { inWindow } from '../workloads/pacing.ts';
import { type Payload, payload } from '../workloads/payload.ts';
import type { Figures } from '../workloads/workloads.ts';
import { inLots } from './in-lots.ts';
import { priorityConfig } from './overhead.ts';
import { compare, growth, type Scenario } from './scenario.ts';

const BUSY_TENANTS = 10;

const ALONE = { isMillraceOnly: true, missing: missingCpuTimes };

const defaults = (messages: number): Scenario['defaults'] => ({ messages, rounds: 3 });

export const deepPriority: Scenario = {
  ...ALONE,
  name: 'deep-priority',
  description: 'drain a queue in 1,000 priorities (large), against a plain one (small)',
  defaults: defaults(300_000),

  async run(trial) {
    const { system, messages } = trial;
    const start = (levels: number) => trial.start({ config: priorityConfig(levels) });
    const figures = await compare({ ...trial, start: async () => undefined }, [0, 1000], async (_, levels) => {
      const server = await start(levels);
      await runClient(system, server, 'fill', messages);
      return { [CPU_FIGURE]: (await runClient(system, server, 'drain', messages))[CPU_FIGURE]! };
    });
    return growth(figures);
  },
};

type Handler = (message: { data: Payload }) => void;

/** Subscribes the worker for a case of this size, and gives the way to publish a message to it. */
type Prepare = (
  worker: Client,
  size: number,
  handle: Handler,
) => Promise<(publisher: Client, id: number) => Promise<unknown>>;

function flowing(name: string, description: string, sizes: [number, number], prepare: Prepare): Scenario {
  async function measure(server: ServerProcess, size: number, messages: number): Promise<Figures> {
    await using publisher = await connect(server.address);
    await using worker = await connect(server.address);
    worker.on('error', (error) => void Promise.reject(error));
    let arrivals: Arrivals;
    const publish = await prepare(worker, size, ({ data }) => arrivals.add(data));
    async function pass(): Promise<Figures> {
      arrivals = new Arrivals(messages);
      const read = startMeter(server);
      await Promise.all([inWindow(messages, (id) => publish(publisher, id)), arrivals.complete]);
      await worker.flush();
      return { [CPU_FIGURE]: read(messages)[CPU_FIGURE]! };
    }
    // The first pass warms up.
    await pass();
    return await pass();
  }
  return {
    ...ALONE,
    name,
    description,
    // Enough for a pass to include checkpoints, which are rarer and dearer in a large case.
    defaults: defaults(500_000),
    run: async (trial) => growth(await compare(trial, sizes, (server, size) => measure(server, size, trial.messages))),
  };
}

export const manyFilters = flowing(
  'many-filters',
  "messages for 10 tenants, among 1,000 consumers with a filter /tenant = '…' each (large), against among 10 (small)",
  [BUSY_TENANTS, 1000],
  async (worker, consumers, handle) => {
    await inLots(consumers, (tenant) =>
      worker.consume(QUEUE, handle, { filter: `/tenant = 't${tenant}'`, maxBacklog: 100 }),
    );
    return (publisher, id) => publisher.publish(QUEUE, { tenant: `t${id % BUSY_TENANTS}`, ...payload(id) });
  },
);

export const widePattern = flowing(
  'wide-pattern',
  'messages go to the queues in turn, for one consumer by pattern: 1,000 queues (large) against 10 (small)',
  [10, 1000],
  async (worker, queues, handle) => {
    const names = Array.from({ length: queues }, (_, index) => `tenant-${index}`);
    await inLots(queues, (index) => worker.defineQueue(names[index]!));
    const subscription = await worker.subscribe<Payload>(/^tenant-\d+$/, { maxBacklog: STANDARD.backlog });
    void (async () => {
      for await (const message of subscription) {
        handle(message);
        void message.ack();
      }
    })();
    return (publisher, id) => publisher.publish(names[id % queues]!, payload(id));
  },
);

export const idleQueues = flowing(
  'idle-queues',
  'one busy queue among 10,000 (large), against among 10 (small)',
  [10, 10_000],
  async (worker, queues, handle) => {
    await inLots(queues, (index) => worker.defineQueue(`tenant-${index}`));
    await worker.consume('tenant-0', handle, { maxBacklog: STANDARD.backlog });
    return (publisher, id) => publisher.publish('tenant-0', payload(id));
  },
);
