import { join } from 'node:path';
import { connect } from '@millrace/client';
import { findNats, startNatsCluster } from '../nats-cluster.ts';
import type { Launch, ServerProcess } from '../server-process.ts';
import { QUEUE } from '../shape.ts';
import { millrace, serve } from './millrace.ts';
import type { System } from './system.ts';

const NAMES = ['a', 'b', 'c'];

/** Starts three instances, and gives the leader's address or the two followers'. */
export async function startInstances(launch: Launch, servers: string, onLeader: boolean): Promise<string> {
  const flags = ['--queue', QUEUE, '--cluster', servers];
  const instances = await Promise.all(
    NAMES.map((name) => launch((directory) => serve(join(directory, name), [...flags, '--name', name]))),
  );
  const client = await connect(instances[0]!.address);
  const { cluster } = await client.status().finally(() => client.close());
  if (!cluster?.leader) throw new Error('No instance leads.');
  const chosen = instances.filter((_, index) => (NAMES[index] === cluster.leader) === onLeader);
  return chosen.map(({ address }) => address).join(',');
}

/** Three instances on three NATS nodes, with every client on a follower. All six count as the server. */
export const followers: System = {
  ...millrace,
  name: 'followers',
  share: 0.1,
  isOptional: true,
  get syncsFirst() {
    return findNats().synced;
  },
  describe: () => `a cluster of this checkout, on nats-server ${findNats().version}`,

  async start({ directory, shape, syncDelayMs }) {
    if (syncDelayMs || shape.queues > 1)
      throw new Error('The followers system runs only on one queue and a plain disk.');
    const started: ServerProcess[] = [];
    const launch: Launch = async (start) => {
      const server = await start(directory);
      started.push(server);
      return server;
    };
    const address = await startInstances(launch, await startNatsCluster(launch), false);
    return {
      ...started.at(-1)!,
      address,
      pids: started.flatMap(({ pids, isRunning }) => (isRunning() ? pids : [])),
      kill: async () => void (await Promise.all(started.map((server) => server.kill()))),
    };
  },
};
