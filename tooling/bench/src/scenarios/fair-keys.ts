import { connect } from '@millrace/client';
import { cpuUs, missingCpuTimes } from '../cpu-time.ts';
import { STANDARD } from '../shape.ts';
import { Arrivals } from '../workloads/arrivals.ts';
import { inWindow } from '../workloads/pacing.ts';
import { type Payload, payload } from '../workloads/payload.ts';
import { compare, growth, type Scenario, tenthAndWhole } from './scenario.ts';

const NAME = 'fair';
const BUSY_KEY = -1;
const MESSAGES_PER_KEY = 10;

export const fairKeys: Scenario = {
  name: 'fair-keys',
  description: 'a delivery among a tenth as many keys as there are messages behind a key at its limit',
  unit: 'blocked messages, beside a tenth of both',
  defaults: { messages: 1_000_000, rounds: 3 },
  isMillraceOnly: true,
  missing: missingCpuTimes,

  async run(trial) {
    // Of four quarters, the first warms up and the last keeps every key in the line until the clock has stopped.
    const quarter = Math.ceil(trial.messages / MESSAGES_PER_KEY);
    const figures = await compare(trial, tenthAndWhole(trial), async (server, blocked) => {
      const keys = Math.ceil(blocked / MESSAGES_PER_KEY);
      await using holder = await connect(server.address);
      await using worker = await connect(server.address);
      const spec = { fairnessKey: '/tenant', maxBacklogPerKey: 1, leaseMs: null };
      const queue = await worker.defineQueue<Payload & { tenant: number }>(NAME, spec);
      await inWindow(blocked, (id) => queue.publish({ tenant: BUSY_KEY, ...payload(id) }));
      await (await holder.subscribe(NAME, { maxBacklog: 1 }))[Symbol.asyncIterator]().next();
      await inWindow(4 * quarter, (id) => queue.publish({ tenant: id % keys, ...payload(id) }));

      const arrivals = new Arrivals(4 * quarter);
      const marksUs: number[] = [];
      let count = 0;
      const consumer = await queue.consume(
        ({ data }) => {
          if (data.tenant === BUSY_KEY) throw new Error('The key at its limit had another delivery.');
          arrivals.add(data);
          if (++count % quarter === 0) marksUs.push(cpuUs(server));
        },
        { maxBacklog: STANDARD.backlog, onError: (error) => void Promise.reject(error) },
      );
      await arrivals.complete;
      await consumer.close();
      return { 'CPU µs a delivery': (marksUs[2]! - marksUs[0]!) / (2 * quarter) };
    });
    return growth(figures);
  },
};
