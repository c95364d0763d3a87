import { readFileSync, writeFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { COMMAND, start } from '../testing/processes.ts';
import { createCluster, queueXml } from './testing/cluster.ts';
import { NATS_SERVER } from './testing/nats-nodes.ts';

test.skipIf(!NATS_SERVER)(
  'reload reaches the instance that it is pointed at, and no other',
  { timeout: 120_000 },
  async () => {
    const cluster = createCluster([queueXml('Work')]);
    onTestFinished(() => cluster.close());
    await cluster.start();
    const { leader, followers } = await cluster.roles();
    for (const { data } of cluster.instances) {
      writeFileSync(`${data}.xml`, readFileSync(`${data}.xml`, 'utf8').replace('<SOW>', `<SOW>${queueXml('More')}`));
    }
    const reload = async ({ name, adminUrl }) => {
      const { stdout } = await start([COMMAND, 'reload', '--admin', adminUrl]).ended;
      expect(stdout).toContain(`configuration of ${name} at`);
    };

    await reload(followers[0]);
    expect(await leader.queue('More')).toBeUndefined();
    await reload(leader);
    await reload(followers[1]);
    await cluster.roles();
    for (const instance of cluster.instances) expect(await instance.queue('More')).toBeDefined();
  },
);
