import { runClient } from '../run-client.ts';
import { missingMemory } from '../server-process.ts';
import type { Scenario } from './scenario.ts';

export const memory: Scenario = {
  name: 'memory',
  description: 'fill a queue that has no consumer, SIGKILL the server and restart it',
  // Redis would need gigabytes at this size.
  defaults: { messages: 10_000_000, rounds: 1, systems: ['millrace'] },
  missing: missingMemory,

  async run({ system, messages, start }) {
    const server = await start();
    const filled = await runClient(system, server, 'fill', messages);
    const { peakMiB, nowMiB } = await server.memory();
    await server.kill();

    const startMs = performance.now();
    const restarted = await start();
    const servingMs = performance.now() - startMs;
    // The client times itself, which leaves the start of its own process out.
    const { afterMs } = await runClient(system, restarted, 'firstDelivery', 1);
    return {
      ...filled,
      'peak RSS MiB': peakMiB,
      'final RSS MiB': nowMiB,
      'restart to first delivery ms': servingMs + afterMs!,
      'peak RSS after restart MiB': (await restarted.memory()).peakMiB,
    };
  },
};
