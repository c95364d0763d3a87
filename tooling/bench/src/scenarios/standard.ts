import { runClient } from '../run-client.ts';
import type { Scenario } from './scenario.ts';

export const standard: Scenario = {
  name: 'standard',
  description: 'publish (1,000 unconfirmed), consume (backlog 1,000) and ack',
  defaults: { messages: 500_000, rounds: 5 },
  usesShares: true,
  run: async ({ system, messages, start }) => runClient(system, await start(), 'publishAndConsume', messages),
};
