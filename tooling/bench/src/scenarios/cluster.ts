import { join } from 'node:path';
import { connect } from '@millrace/client';
import { findNats, startNatsCluster } from '../nats-cluster.ts';
import { runClient } from '../run-client.ts';
import { QUEUE } from '../shape.ts';
import { serve } from '../systems/millrace.ts';
import type { Scenario, Trial } from './scenario.ts';

const NAMES = ['a', 'b', 'c'];
const CASES = ['followers', 'bare', 'leader'] as const;

/** Gives the addresses for the publisher and the consumer. */
async function startInstances(launch: Trial['launch'], servers: string, onLeader: boolean): Promise<string> {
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

export const cluster: Scenario = {
  name: 'cluster',
  description: 'the standard workload on three instances, against the bare three-node stream',
  defaults: { messages: 1_000_000, rounds: 3, systems: ['millrace'] },

  async run({ system, messages, round, launch, reset }) {
    if (system.name !== 'millrace') throw new Error('The cluster scenario runs on Millrace alone.');
    const { version, synced } = findNats();
    if (round === 1) console.log(`nats-server ${version}, ${synced ? 'syncing every write' : 'which does not sync'}`);
    const rates = { followers: 0, bare: 0, leader: 0 };
    for (const which of round % 2 === 1 ? CASES : CASES.toReversed()) {
      const servers = await startNatsCluster(launch);
      const address = which === 'bare' ? servers : await startInstances(launch, servers, which === 'leader');
      const workload = which === 'bare' ? 'bareStream' : 'publishAndConsume';
      rates[which] = (await runClient(system, { address }, workload, messages))['messages/s']!;
      await reset();
    }
    return {
      'messages/s, bare stream': rates.bare,
      'messages/s, through followers': rates.followers,
      'messages/s, on the leader': rates.leader,
      'followers / bare': rates.followers / rates.bare,
      'leader / bare': rates.leader / rates.bare,
    };
  },
};
