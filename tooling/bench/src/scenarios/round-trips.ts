import { runClient } from '../run-client.ts';
import { STANDARD } from '../shape.ts';
import type { Jobs } from '../systems/system.ts';
import type { Figures } from '../workloads/workloads.ts';
import type { Scenario } from './scenario.ts';

function roundTrip(name: keyof Jobs, description: string, size: number): Scenario {
  return {
    name,
    description,
    unit: `${name}s`,
    defaults: { messages: size, rounds: 3, systems: ['millrace', 'bullmq'] },
    needsResults: true,

    async run({ system, messages, start, reset }) {
      async function measure(calls: number, inFlight: number): Promise<Figures> {
        const figures = await runClient(system, await start(), name, calls, {
          shape: { ...STANDARD, backlog: inFlight },
        });
        await reset();
        return figures;
      }
      const single = await measure(Math.ceil(messages / 10), 1);
      return {
        'p50 ms, one at a time': single.p50Ms!,
        'p99 ms, one at a time': single.p99Ms!,
        [`${name}s/s, 100 in flight`]: (await measure(messages, 100)).rate!,
        [`${name}s/s, 1,000 in flight`]: (await measure(messages, 1000)).rate!,
      };
    },
  };
}

export const request = roundTrip('request', 'publish a job and wait for its result', 20_000);
export const flow = roundTrip('flow', 'three jobs that each use the result of the one before', 10_000);
