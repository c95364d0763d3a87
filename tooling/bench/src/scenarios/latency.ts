import { runClient } from '../run-client.ts';
import type { Scenario } from './scenario.ts';

export const latency: Scenario = {
  name: 'latency',
  description: 'from the intended send time to receipt, at 1,000 messages a second',
  defaults: { messages: 20_000, rounds: 3 },
  run: async ({ system, messages, start }) => runClient(system, await start(), 'paced', messages, { perSecond: 1000 }),
};

export const halfPeak: Scenario = {
  name: 'half-peak',
  description: "from the intended send time to receipt, at half of the system's own rate on the standard workload",
  defaults: { messages: 1_000_000, rounds: 3 },
  shareFactor: 1,

  async run({ system, messages, start, reset }) {
    const peak = await runClient(system, await start(), 'publishAndConsume', messages);
    await reset();
    const perSecond = peak['messages/s']! / 2;
    return {
      'at messages/s': perSecond,
      ...(await runClient(system, await start(), 'paced', messages, { perSecond })),
    };
  },
};
