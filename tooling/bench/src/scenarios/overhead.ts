import { runClient } from '../run-client.ts';
import { QUEUE } from '../shape.ts';
import type { Figures } from '../workloads.ts';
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
    <TransactionLog><Topic>${topic}</Topic></TransactionLog>
    <SOW><Queue>${topic}${priority}</Queue></SOW>
  </AMPSConfig>`;
}

function mostUrgent(messages: number, levels: number): number {
  let best = 0;
  for (let id = 1; id < messages; id++) if ((id * STRIDE) % levels > (best * STRIDE) % levels) best = id;
  return best;
}

export const overhead: Scenario = {
  name: 'overhead',
  description: 'resident memory for each delayed or prioritised message, above that for plain waiting ones',
  defaults: { messages: 1_000_000, rounds: 3, systems: ['millrace'] },
  needsExpressions: true,

  async run({ system, messages, start, reset }) {
    if (process.platform !== 'linux') throw new Error('The overhead scenario reads /proc, so it needs Linux.');

    async function residentMiB(workload: 'fill' | 'fillDelayed', firstId?: number, levels = 0): Promise<number> {
      const server = await start({ config: priorityConfig(levels) });
      await runClient(system, server, workload, messages);
      const { nowMiB } = await server.memory();
      const { id } = await runClient(system, server, 'firstAvailable', 1);
      if (id !== firstId) throw new Error(`The first available message is ${id ?? 'none'}, not ${firstId ?? 'none'}.`);
      await reset();
      return nowMiB;
    }
    const prioritised = (levels: number) => residentMiB('fill', mostUrgent(messages, levels), levels);

    const plainMiB = await residentMiB('fill', 0);
    const cost = (kind: string, mib: number): Figures => ({
      [`RSS MiB, ${kind}`]: mib,
      [`extra bytes a message, ${kind}`]: ((mib - plainMiB) * BYTES_PER_MIB) / messages,
    });
    return {
      'RSS MiB, plain': plainMiB,
      ...cost('delayed', await residentMiB('fillDelayed')),
      ...cost('10 priorities', await prioritised(10)),
      ...cost('distinct priorities', await prioritised(MODULUS)),
    };
  },
};
