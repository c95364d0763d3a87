import { randomUUID } from 'node:crypto';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { JSON_TYPE } from '../../testing/load.ts';
import { COMMAND, start } from '../../testing/processes.ts';
import { getJson, poll, startNatsNodes } from './nats-nodes.ts';
import { startRelay } from './relay.ts';

const LOG_CHARS_MAX = 3000;

/** A queue over the topic of its own name. */
export function queueXml(name, settings = {}, element = 'Queue') {
  const all = { Name: name, MaxPerSubscriptionBacklog: 1000, ...settings };
  const elements = Object.entries(all).map(([key, value]) => `<${key}>${value}</${key}>`);
  return `<${element}>${elements.join('')}${JSON_TYPE}</${element}>`;
}

/** Three NATS nodes and three instances, none of them started. Call `close` however the test ends. */
export function createCluster(definitions, journalSettings = '') {
  const directory = join(tmpdir(), `millrace-cluster-${randomUUID()}`);
  const cleanups = [() => rmSync(directory, { recursive: true, force: true })];
  const atEnd = (cleanup) => cleanups.push(cleanup);

  function createInstance(name, sow = definitions) {
    const config = join(directory, `${name}.xml`);
    const journal = `<TransactionLog>${journalSettings}<Topic><Name>.*</Name>${JSON_TYPE}</Topic></TransactionLog>`;
    let relays = null;
    const instance = {
      name,
      data: join(directory, name),
      /** After the first time, it listens where it did before. */
      async launch({ alone = false, command = COMMAND } = {}) {
        writeFileSync(config, `<AMPSConfig>${journal}<SOW>${sow.join('')}</SOW></AMPSConfig>`);
        relays ??= await Promise.all(cluster.nodes.map((node) => startRelay(() => node.ports.client)));
        for (const relay of relays) atEnd(relay.close);
        const listen = instance.url ? new URL(instance.url).host : '127.0.0.1:0';
        const flags = ['--name', name, '--data', instance.data, '--listen', listen, '--admin', '127.0.0.1:0'];
        if (!alone) flags.push('--cluster', relays.map(({ address }) => `nats://${address}`).join(','));
        instance.process = start([command, 'serve', config, ...flags], { atEnd, cwd: directory });
      },
      async start(options) {
        await instance.launch(options);
        [, instance.adminUrl, instance.url] = await instance.process.printed(/admin on (\S+)\nlistening on (\S+)\n/);
      },
      ask: async (path) => getJson(new URL(path, instance.adminUrl)),
      queue: async (queue) => (await instance.ask('/api/queues')).find((each) => each.name === queue),
      /** Blocks what it sends to NATS, what NATS sends to it, both or neither. */
      cut({ outbound = false, inbound = false }) {
        for (const relay of relays) relay.block({ forward: outbound, back: inbound });
      },
      /** Blocks its ways to every other NATS node, until `cut({})`. */
      confineTo(node) {
        for (const [index, relay] of relays.entries()) {
          if (cluster.nodes[index] !== node) relay.block({ forward: true, back: true });
        }
      },
    };
    return instance;
  }

  const cluster = {
    nodes: [],
    instances: ['a', 'b', 'c'].map((name) => createInstance(name)),
    createInstance,
    async startNodes(settings) {
      mkdirSync(directory);
      cluster.nodes = await startNatsNodes(directory, atEnd, settings);
    },
    /** Starts the nodes, with these additions to their configuration, and then every instance. */
    async start(settings) {
      await cluster.startNodes(settings);
      await Promise.all(cluster.instances.map((instance) => instance.start()));
    },
    /** Waits until every instance is ready, sees the others and names the same leader. */
    roles: () =>
      poll('the instances to agree on a leader', async () => {
        const { instances } = cluster;
        const reports = await Promise.all(instances.map((instance) => instance.ask('/readyz')));
        if (!reports.every((report) => report.status === 'ready' && report.cluster.members.length === 3)) return false;
        const leader = instances.find(({ name }) => reports.every((report) => report.cluster.leader === name));
        return leader && { leader, followers: instances.filter((instance) => instance !== leader) };
      }),
    /** What each instance says of itself now, and the end of every log. */
    async describe() {
      const instances = cluster.instances.map(async ({ name, process, ask }) => {
        const report = JSON.stringify(await ask('/readyz').catch(String));
        return `${name} (exit ${process?.code}): ${report}\n${process?.stderr.slice(-LOG_CHARS_MAX)}`;
      });
      const nodes = cluster.nodes.map(({ name, log }) => `${name}:\n${log.slice(-LOG_CHARS_MAX)}`);
      return [...(await Promise.all(instances)), ...nodes].join('\n');
    },
    async close() {
      for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
    },
  };
  return cluster;
}
