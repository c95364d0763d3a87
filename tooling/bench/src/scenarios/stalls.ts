import { connect } from '@millrace/client';
import { runClient } from '../run-client.ts';
import { QUEUE } from '../shape.ts';
import { payload } from '../workloads/payload.ts';
import type { Figures } from '../workloads/workloads.ts';
import { inLots } from './in-lots.ts';
import { priorityConfig } from './overhead.ts';
import { startProbed } from './probed.ts';
import type { Scenario, Trial } from './scenario.ts';

const PHASES = { 'fill and checkpoints': 'fill', scan: 'scan', replay: 'replay', purge: 'purge' } as const;
const MESSAGES_PER_QUEUE = 100;
const DAY_MS = 86_400_000;

export const stalls: Scenario = {
  name: 'stalls',
  description:
    "the longest hold on the server's event loop, on a plain queue, on one with distinct priorities, and while many queues are looked at",
  defaults: { messages: 1_000_000, rounds: 3 },
  isMillraceOnly: true,

  async run(trial) {
    const { system, messages, reset } = trial;
    const figures: Figures = {};
    for (const kind of ['plain', 'prioritised']) {
      const server = await startProbed(trial, kind === 'plain' ? ['--queue', QUEUE] : priorityConfig());
      await runClient(system, server, 'firstAvailable', 1);
      for (const [phase, workload] of Object.entries(PHASES)) {
        figures[`ms, ${kind} ${phase}`] = await server.longestHoldMs(() =>
          runClient(system, server, workload, messages),
        );
      }
      await reset();
    }
    return { ...figures, ...(await whileLooking(trial)) };
  },
};

/** The holds while an operator looks at many queues, one of which has all the messages, delayed. */
async function whileLooking(trial: Trial): Promise<Figures> {
  const { messages } = trial;
  const queues = Math.ceil(messages / MESSAGES_PER_QUEUE);
  const server = await startProbed(trial, []);
  const adminUrl = /admin on (\S+)/.exec(server.output())![1];
  await using client = await connect(server.address);
  await inLots(queues, (index) => client.defineQueue(`t${index}`, { deadLetterTopic: null }));
  const queue = client.queue('t0');
  await inLots(messages, (index) => queue.publish(payload(index), { delayMs: DAY_MS + index }));

  const count = async (path: string, pattern: RegExp): Promise<number | undefined> =>
    (await (await fetch(`${adminUrl}${path}`)).text()).match(pattern)?.length;
  const list = async (options: { filter?: string; limit?: number }): Promise<number> => {
    let listed = 0;
    for await (const _ of queue.messages({ state: 'delayed', ...options })) listed++;
    return listed;
  };
  const looks: [name: string, look: () => Promise<number | undefined>, expected: number][] = [
    ['/metrics', () => count('/metrics', /^millrace_queue_delayed_messages/gm), queues],
    ['/api/status', () => count('/api/status', /"delayed":/g), queues],
    [
      'a page of status',
      async () => (await client.status({ sort: 'delayed', descending: true })).all?.delayed,
      messages,
    ],
    ['a page of messages', () => list({ limit: 1000 }), Math.min(messages, 1000)],
    ['a search of messages', () => list({ filter: `/id = ${messages - 1}` }), 1],
  ];
  const figures: Figures = {};
  for (const [name, look, expected] of looks) {
    figures[`ms, ${name}`] = await server.longestHoldMs(async () => {
      const found = await look();
      if (found !== expected) throw new Error(`Expected ${expected} from ${name}, but found ${found}.`);
    });
  }
  return figures;
}
