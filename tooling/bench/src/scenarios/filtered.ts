import { runClient } from '../run-client.ts';
import { compare, type Scenario } from './scenario.ts';

export const filtered: Scenario = {
  name: 'filtered',
  description: 'ten subscriptions with disjoint filters (backlog 100 each) against one with none (backlog 1,000)',
  defaults: { messages: 500_000, rounds: 5 },
  needsExpressions: true,

  async run(trial) {
    const { system, messages } = trial;
    const [one, ten] = await compare(trial, ['oneUnfiltered', 'tenFiltered'] as const, (server, workload) =>
      runClient(system, server, workload, messages),
    );
    return {
      'unfiltered messages/s': one.rate!,
      'filtered messages/s': ten.rate!,
      'filtered / unfiltered': ten.rate! / one.rate!,
    };
  },
};
