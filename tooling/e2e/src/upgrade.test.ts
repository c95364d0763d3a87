import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { connect } from '@millrace/client';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { createCluster, queueXml } from './cluster/testing/cluster.ts';
import { NATS_SERVER } from './cluster/testing/nats-nodes.ts';
import { JSON_TYPE } from './testing/load.ts';
import { expectWhole, fillJournal, RETENTION } from './testing/old-journal.ts';
import { COMMAND, scratch, serve } from './testing/processes.ts';
import { HAS_RELEASE, release } from './testing/release.ts';

const QUEUES = [queueXml('Work', { DeadLetterTopic: 'Dead' }), queueXml('Dead'), queueXml('Bulk')];

async function using(sdk, url, use) {
  const client = await sdk(url);
  onTestFinished(() => client.close());
  await use(client);
  await client.close();
}

describe.skipIf(!HAS_RELEASE)('an upgrade from format 1', { timeout: 180_000 }, () => {
  let old = null;
  beforeAll(async () => {
    old = await release();
  }, 300_000);

  test('keeps exactly the FIX messages that were waiting, and judges new ones by the corrected rule', async () => {
    const directory = scratch();
    const config = join(directory, 'millrace.xml');
    const type = '<MessageType>fix</MessageType>';
    const queue = `<Queue><Name>Open</Name>${type}<Filter>/14 &lt; /38</Filter></Queue>`;
    const journal = `<TransactionLog><Topic><Name>Open</Name>${type}</Topic></TransactionLog>`;
    writeFileSync(config, `<AMPSConfig>${journal}<SOW>${queue}</SOW></AMPSConfig>`);
    const [asText, asNumbers, asBoth] = ['38=20\x0114=100\x01', '38=100\x0114=20\x01', '38=5\x0114=1\x01'];
    const run = async (command, sdk, published, expected) => {
      const server = await serve([config], { directory, command });
      await using(
        (url) => sdk(url, { messageType: 'fix' }),
        server.url,
        async (client) => {
          for (const order of published) await client.publish('Open', order);
          const waiting = [];
          for await (const { data } of client.sow('Open')) waiting.push(data);
          expect(waiting).toEqual(expected);
        },
      );
      await server.process.kill('SIGKILL');
      rmSync(join(server.data, 'checkpoint'), { force: true });
    };
    await run(old.command, old.connect, [asText, asNumbers, asBoth], [asText, asBoth]);
    await run(COMMAND, connect, [], [asText, asBoth]);
    await run(COMMAND, connect, [asText, asNumbers], [asText, asBoth, asNumbers]);
    await run(COMMAND, connect, [], [asText, asBoth, asNumbers]);
  });

  test.each(['SIGTERM', 'SIGKILL'])(
    'opens whole after a %s, and the old server then refuses the journal',
    async (signal) => {
      const directory = scratch();
      const config = join(directory, 'millrace.xml');
      const journal = `<TransactionLog>${RETENTION}<Topic><Name>.*</Name>${JSON_TYPE}</Topic></TransactionLog>`;
      writeFileSync(config, `<AMPSConfig>${journal}<SOW>${QUEUES.join('')}</SOW></AMPSConfig>`);
      const start = (command) => serve([config], { directory, command });

      const before = await start(old.command);
      await using(old.connect, before.url, fillJournal);
      await before.process.kill(signal);
      const after = await start(COMMAND);
      await using(connect, after.url, async (client) => {
        await expectWhole(client);
        await (await client.defineQueue('new')).publish(1);
      });
      await after.process.kill(signal);

      await expect(start(old.command)).rejects.toThrow(/written by a later Millrace/);
      rmSync(join(after.data, 'checkpoint'), { force: true });
      const rebuilt = await start(COMMAND);
      await using(connect, rebuilt.url, expectWhole);
      expect(await rebuilt.queue('new')).toMatchObject({ available: 1 });
    },
  );

  test.skipIf(!NATS_SERVER).each(['SIGTERM', 'SIGKILL'])(
    'a cluster goes followers first, with a %s for its leader',
    async (signal) => {
      const cluster = createCluster(QUEUES, RETENTION);
      onTestFinished(() => cluster.close());
      await cluster.startNodes();
      await Promise.all(cluster.instances.map((instance) => instance.start({ command: old.command })));
      const { leader, followers } = await cluster.roles();
      const urls = cluster.instances.map(({ url }) => url);
      await using(old.connect, urls, fillJournal);
      for (const instance of [...followers, leader]) {
        await instance.process.kill(instance === leader ? signal : 'SIGTERM');
        await instance.start();
        await cluster.roles();
        await using(old.connect, instance.url, expectWhole);
      }

      const upgraded = await cluster.roles();
      for (const { name, url } of cluster.instances) {
        await using(connect, url, async (client) =>
          (await client.defineQueue(name, { maxDeliveries: 7 })).publish(name),
        );
      }
      await using(connect, upgraded.followers[0].url, (client) => client.queue('a.dead').delete());
      await upgraded.leader.process.kill(signal);
      await using(connect, urls, async (client) => {
        const { queues } = await client.status();
        expect(
          queues
            .filter(({ owner }) => owner === 'api')
            .map(({ name, available }) => `${name} ${available}`)
            .sort(),
        ).toEqual(['a 1', 'b 1', 'b.dead 0', 'c 1', 'c.dead 0']);
        expect(await client.queue('b').spec()).toMatchObject({ maxDeliveries: 7 });
        await expectWhole(client);
      });
    },
  );
});
