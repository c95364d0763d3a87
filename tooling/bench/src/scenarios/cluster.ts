import { findNats, startNatsCluster } from '../nats-cluster.ts';
import { runClient } from '../run-client.ts';
import { startInstances } from '../systems/followers.ts';
import type { Scenario } from './scenario.ts';

const CASES = ['followers', 'bare', 'leader'] as const;

export const cluster: Scenario = {
  name: 'cluster',
  description: 'the standard workload on three instances, against the bare three-node stream',
  defaults: { messages: 1_000_000, rounds: 3 },
  isMillraceOnly: true,

  async run({ system, messages, round, launch, reset }) {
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
