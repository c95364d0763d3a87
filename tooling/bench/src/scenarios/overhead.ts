import { runClient } from '../run-client.ts';
import { missingMemory } from '../server-process.ts';
import { QUEUE, STANDARD } from '../shape.ts';
import type { Figures } from '../workloads/workloads.ts';
import { startProbed } from './probed.ts';
import type { Scenario } from './scenario.ts';

const BYTES_PER_MIB = 2 ** 20;
// Multiplying by one prime, modulo another, gives each id a priority of its own, in no order.
const STRIDE = 7_654_321;
const MODULUS = 100_000_007;

/** With 0 levels the queue has no priority. */
export function priorityConfig(levels = MODULUS): string {
  const topic = `<Name>${QUEUE}</Name><MessageType>json</MessageType>`;
  const priority = levels ? `<Priority>(/id * ${STRIDE}) % ${levels}</Priority>` : '';
  return `<AMPSConfig>
    <TransactionLog><DuplicateWindow>1h</DuplicateWindow><Topic>${topic}</Topic></TransactionLog>
    <SOW><Queue>${topic}${priority}<MaxPerSubscriptionBacklog>${STANDARD.backlog}</MaxPerSubscriptionBacklog></Queue></SOW>
  </AMPSConfig>`;
}

function mostUrgent(messages: number, levels: number): number {
  let best = 0;
  for (let id = 1; id < messages; id++) if ((id * STRIDE) % levels > (best * STRIDE) % levels) best = id;
  return best;
}

export const overhead: Scenario = {
  name: 'overhead',
  description: 'memory for each delayed or prioritised message, and for each publish id, above that for plain messages',
  defaults: { messages: 1_000_000, rounds: 3 },
  isMillraceOnly: true,
  missing: missingMemory,

  async run(trial) {
    const { system, messages, reset } = trial;
    /** Gives the resident and the live MiB. */
    async function weigh(
      workload: 'fill' | 'fillDelayed' | 'fillWithIds',
      firstId?: number,
      levels = 0,
    ): Promise<number[]> {
      const server = await startProbed(trial, priorityConfig(levels));
      await runClient(system, server, workload, messages);
      const weights = [(await server.memory()).nowMiB, await server.liveHeapMiB()];
      const { id } = await runClient(system, server, 'firstAvailable', 1);
      if (id !== firstId) throw new Error(`The first available message is ${id ?? 'none'}, not ${firstId ?? 'none'}.`);
      await reset();
      return weights;
    }
    const prioritised = (levels: number) => weigh('fill', mostUrgent(messages, levels), levels);

    const plain = await weigh('fill', 0);
    const cost = (kind: string, weights: number[]): Figures => {
      const [resident, live] = weights.map((mib, index) => ((mib - plain[index]!) * BYTES_PER_MIB) / messages);
      return { [`resident bytes a message, ${kind}`]: resident!, [`live bytes a message, ${kind}`]: live! };
    };
    return {
      'RSS MiB, plain': plain[0]!,
      ...cost('publish ids', await weigh('fillWithIds', 0)),
      ...cost('delayed', await weigh('fillDelayed')),
      ...cost('10 priorities', await prioritised(10)),
      ...cost('distinct priorities', await prioritised(MODULUS)),
    };
  },
};
