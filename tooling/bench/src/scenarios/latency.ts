import { runClient } from '../run-client.ts';
import type { Scenario } from './scenario.ts';

export const latency: Scenario = {
  name: 'latency',
  description: 'publish to receipt, at 1,000 messages a second',
  defaults: { messages: 5000, rounds: 3 },
  run: async ({ system, messages, start }) => runClient(system, await start(), 'paced', messages),
};
