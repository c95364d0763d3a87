import { expect, onTestFinished, test } from 'vitest';
import { createCluster } from './cluster.ts';
import { NATS_SERVER, poll } from './nats-nodes.ts';

test.skipIf(!NATS_SERVER)('nodes have no way round their relays, so one that is cut off loses the lead', async () => {
  const cluster = createCluster([]);
  onTestFinished(cluster.close);
  await cluster.startNodes();
  const leaderSeenBy = async (node) => (await node.ask('jsz')).meta_cluster.leader;
  const first = await leaderSeenBy(cluster.nodes[0]);
  cluster.nodes.find(({ name }) => name === first).cut({ outbound: true, inbound: true });
  const others = cluster.nodes.filter(({ name }) => name !== first);
  const next = await poll('another leader', async () => {
    const leader = await leaderSeenBy(others[0]);
    return leader !== first && leader;
  });
  expect(others.map(({ name }) => name)).toContain(next);
});
