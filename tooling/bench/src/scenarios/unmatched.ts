import { runClient } from '../run-client.ts';
import { compare, type Scenario } from './scenario.ts';

export const unmatched: Scenario = {
  name: 'unmatched',
  description:
    'a filtered subscription takes a fifth as many messages as wait unmatched in front, against none in front',
  defaults: { messages: 1_000_000, rounds: 3 },
  isMillraceOnly: true,

  async run(trial) {
    const { system, messages } = trial;
    const [clear, behind] = await compare(trial, [0, messages], (server, waiting) =>
      runClient(system, server, 'behindUnmatched', Math.ceil(messages / 5), { stored: waiting }),
    );
    return {
      'messages/s with none in front': clear.rate!,
      'messages/s behind the unmatched': behind.rate!,
      'behind / none': behind.rate! / clear.rate!,
      'ms to pass the unmatched, once': behind.passMs!,
    };
  },
};
