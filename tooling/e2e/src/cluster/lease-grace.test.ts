import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { until } from '../testing/processes.ts';
import { startJobs } from '../testing/running-jobs.ts';
import { createCluster, queueXml } from './testing/cluster.ts';
import { NATS_SERVER } from './testing/nats-nodes.ts';

describe.skipIf(!NATS_SERVER)('fifty running jobs in a cluster', { timeout: 120_000 }, () => {
  const cluster = createCluster([
    queueXml('Kept', { LeasePeriod: '3s', LeaseGrace: '1m' }),
    queueXml('Plain', { LeasePeriod: '1m' }),
  ]);
  const beginningAt = (first) => [first, ...cluster.instances.filter((other) => other !== first)].map(({ url }) => url);

  beforeAll(() => cluster.start());
  afterAll(() => cluster.close());

  test.each(['SIGTERM', 'SIGKILL'])(
    'each run once with LeaseGrace, through the takeover after a %s',
    async (signal) => {
      const { leader } = await cluster.roles();
      const jobs = await startJobs((index) => beginningAt(cluster.instances[index % 3]), 'Kept');
      await jobs.aged();
      await jobs.through(() => leader.process.kill(signal));
      await jobs.expectEachRanOnce();
      await leader.start();
    },
  );

  test.each(['SIGTERM', 'SIGKILL'])('use up no attempt when their follower gets a %s', async (signal) => {
    const { leader, followers } = await cluster.roles();
    const jobs = await startJobs((index) => beginningAt(index < 3 ? followers[0] : leader), 'Plain');
    await jobs.through(() => followers[0].process.kill(signal), { leasesLost: true });
    await until(async () => (await jobs.figures()).leased === 50);
    expect((await jobs.finish()).filter(({ deliveryCount }) => deliveryCount > 1)).toEqual([]);
    expect((await jobs.figures()).totals.failed).toBe(0);
    await followers[0].start();
  });
});
