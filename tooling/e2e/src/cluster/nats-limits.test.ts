import { createHash } from 'node:crypto';
import { connect } from '@millrace/client';
import { describe, expect, onTestFinished, test } from 'vitest';
import { fillStore } from '../../../../packages/journal-jetstream/src/testing/fill-store.ts';
import { startNats } from '../../../../packages/journal-jetstream/src/testing/start-nats.ts';
import { MB, times } from '../testing/load.ts';
import { COMMAND, FREE_PORTS, scratch, start, until } from '../testing/processes.ts';
import { createCluster, queueXml } from './testing/cluster.ts';
import { NATS_SERVER, poll, WAIT_MS_MAX } from './testing/nats-nodes.ts';

/** `npm run test:cluster` sets FAULT_ROUNDS. */
const IS_LONG_RUN = Boolean(process.env.FAULT_ROUNDS);
const [STORE_MB, CARRIED_MB] = IS_LONG_RUN ? [30, 300] : [6, 18];
const MESSAGE_BYTES = 100_000;
const padding = (id) =>
  createHash('shake256', { outputLength: MESSAGE_BYTES / 2 })
    .update(String(id))
    .digest('hex');

async function startCluster(settings) {
  const cluster = createCluster([queueXml('Work')]);
  onTestFinished(async ({ task }) => {
    if (task.result.state === 'fail') console.error(await cluster.describe());
    await cluster.close();
  });
  await cluster.start(settings);
  return { cluster, ...(await cluster.roles()) };
}

async function clientOf(urls) {
  const client = await connect(urls, { timeoutMs: WAIT_MS_MAX });
  onTestFinished(() => client.close());
  return client;
}

const STORES = {
  "the nodes' max_file_store": { jetstream: `max_file_store: ${STORE_MB}MB` },
  ...(IS_LONG_RUN && {
    "an account's quota": {
      server: `accounts { A { jetstream { max_file: ${3 * STORE_MB}MB }, users: [{ user: u, password: p }] } }
        no_auth_user: u`,
    },
  }),
};

describe.skipIf(!NATS_SERVER)('a cluster within the limits of NATS', { timeout: 600_000 }, () => {
  test.each(Object.keys(STORES))(
    `carries ${CARRIED_MB} MB through ${STORE_MB} MB of %s, with a follower stopped for a third of it`,
    async (store) => {
      const { cluster, leader, followers } = await startCluster(STORES[store]);
      const [stopped, other] = followers;
      const client = await clientOf([leader.url, other.url]);
      const done = new Set();
      const worker = await clientOf([other.url, leader.url]);
      await worker.consume('Work', ({ data }) => void done.add(data.id), { concurrency: 20 });
      const { bookmark } = await client.publish('Marks', {});
      let count = 0;
      async function publishThird() {
        const end = count + Math.ceil((CARRIED_MB * MB) / MESSAGE_BYTES / 3);
        const publish = async () => {
          for (let id = count; id < end; id = count) await client.publish('Work', { id: count++, pad: padding(id) });
        };
        await Promise.all(times(20, publish));
      }
      await publishThird();
      await stopped.process.kill('SIGTERM');
      await publishThird();
      await stopped.launch();
      await publishThird();
      await until(() => done.size === count, WAIT_MS_MAX);
      await poll('the follower to catch up', async () => {
        const { members } = (await leader.ask('/readyz')).cluster;
        return members.length === 3 && members.every(({ lagBytes }) => lagBytes === 0);
      });
      expect(stopped.process.stderr).toContain('copies the journal');
      expect(leader.process.stderr).not.toMatch(/leads no longer|store is full/);
      await expect(client.publish('Work', 'x'.repeat((STORE_MB * MB) / 2))).rejects.toMatchObject({
        code: 'storage_full',
        message: expect.stringMatching(/NATS's store.*StreamSize/),
      });

      // The one that was stopped is left to lead, so what is read comes from its own copy.
      await Promise.all([client.close(), worker.close()]);
      await other.process.kill('SIGTERM');
      await leader.process.kill('SIGTERM');
      await stopped.process.printed(/listening on/);
      const ids = [];
      for await (const { data } of await (await clientOf(stopped.url)).subscribe('Work', { bookmark, live: false })) {
        if (data.pad === padding(data.id)) ids.push(data.id);
      }
      expect(ids.sort((a, b) => a - b)).toEqual(times(count, (id) => id));
      for (const { log } of cluster.nodes) expect(log).not.toMatch(/resource limits exceeded|out of/i);
    },
  );

  test('settles every call and names the store while another stream fills it, and then resumes', async () => {
    const nats = await startNats({ jetstream: { max_file_store: 3 * MB } });
    onTestFinished(nats.stop);
    const flags = ['--name', 'a', '--queue', 'Work', ...FREE_PORTS];
    const instance = start([COMMAND, 'serve', '--cluster', nats.url, ...flags], { cwd: scratch() });
    const [, url] = await instance.printed(/listening on (\S+)\n/);
    const client = await connect(url, { timeoutMs: 1000 });
    onTestFinished(() => client.close());
    const free = await fillStore(nats.url);
    const failure = () => client.publish('Work', padding(0)).then(() => 'stored', String);
    await poll('a refusal that names the store', async () => /NATS's store is (too )?full/.test(await failure()));
    await Promise.allSettled([client.status(), client.sowDelete('Work', { filter: '1=1' }), client.flush()]);
    expect(instance.stderr).toMatch(/store is full.*max_file_store/);
    await free();
    await poll('publishing to resume', async () => (await failure()) === 'stored');
  });

  test('keeps its NATS connections while 150 clients replay through a follower that pauses', async () => {
    const { cluster, leader, followers } = await startCluster();
    const client = await clientOf(leader.url);
    const { bookmark } = await client.publish('Marks', {});
    await Promise.all(times(8, (id) => client.publish('Log', { id, pad: padding(id) })));
    const readers = await Promise.all(times(150, () => clientOf(followers[0].url)));
    let disconnects = 0;
    for (const reader of readers) reader.on('disconnected', () => disconnects++);
    // The leader is held until it has every request, so that it answers them all to a paused follower.
    const { child } = followers[0].process;
    const sent = async () => {
      const all = await Promise.all(cluster.nodes.map((node) => node.ask('connz')));
      return all.flatMap(({ connections }) => connections);
    };
    const bytesFrom = async ({ name }) => (await sent()).find((each) => each.name === `millrace ${name}`).in_bytes;
    // Requests share NATS messages, so they are counted by their bytes, which this makes outweigh all else.
    const filter = '1=1'.padEnd(4000);
    const [requestsBefore, bytesBefore] = [await bytesFrom(followers[0]), await bytesFrom(leader)];
    leader.process.child.kill('SIGSTOP');
    const replays = readers.map(async (reader) => {
      let count = 0;
      for await (const _ of await reader.subscribe('Log', { bookmark, filter, live: false })) count++;
      return count;
    });
    await poll('the requests', async () => (await bytesFrom(followers[0])) >= requestsBefore + 150 * filter.length);
    child.kill('SIGSTOP');
    leader.process.child.kill('SIGCONT');
    let sentBytes = 0;
    await poll('the leader to stop sending', async () => {
      const previous = sentBytes;
      sentBytes = (await bytesFrom(leader)) - bytesBefore;
      return sentBytes > MB && sentBytes - previous < MESSAGE_BYTES;
    });
    child.kill('SIGCONT');
    expect(sentBytes).toBeLessThan(5 * MB);
    expect(await Promise.all(replays)).toEqual(times(150, () => 8));
    expect(disconnects).toBe(0);
    for (const { log } of cluster.nodes) expect(log).not.toContain('Slow Consumer');
  });
});
