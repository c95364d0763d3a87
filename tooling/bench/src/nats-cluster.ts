import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { jetstreamManager } from '@nats-io/jetstream';
import { connect } from '@nats-io/transport-node';
import { findProgram, type Program } from './programs.ts';
import { type Launch, type ServerProcess, startServerProcess } from './server-process.ts';

const ATTEMPTS_MAX = 5;
const FORMING_MS_MAX = 10_000;

/** Starts three JetStream nodes on loopback, and gives their URLs with commas between them. */
export async function startNatsCluster(launch: Launch): Promise<string> {
  // A new cluster sometimes leaves a node out of JetStream for good.
  for (let attempt = 1; attempt <= ATTEMPTS_MAX; attempt++) {
    const nodes = await startNodes(launch, attempt);
    const urls = nodes.map(({ address }) => `nats://${address}`);
    if (await takesThreeReplicas(urls)) return urls.join(',');
    await Promise.all(nodes.map((node) => node.kill()));
  }
  throw new Error(`No NATS cluster had three nodes in JetStream, in ${ATTEMPTS_MAX} attempts.`);
}

async function takesThreeReplicas(servers: string[]): Promise<boolean> {
  const client = await connect({ servers });
  const { streams } = await jetstreamManager(client, { checkAPI: false, timeout: 1000 });
  let isAdded = false;
  for (const endMs = performance.now() + FORMING_MS_MAX; !isAdded && performance.now() < endMs; await sleep(100)) {
    isAdded = await streams.add({ name: 'PROBE', num_replicas: 3 }).then(Boolean, () => false);
  }
  await client.close();
  return isAdded;
}

async function startNodes(launch: Launch, attempt: number): Promise<ServerProcess[]> {
  const { path, synced } = findNats();
  const holders = [0, 1, 2].map(() => createServer().listen(0, '127.0.0.1'));
  await Promise.all(holders.map((holder) => once(holder, 'listening')));
  const routes = holders.map((holder) => `127.0.0.1:${(holder.address() as AddressInfo).port}`);
  await Promise.all(holders.map((holder) => once(holder.close(), 'close')));

  const nodes = routes.map((route, index) =>
    launch((directory) => {
      const store = join(directory, `nats-${attempt}-${index}`);
      const config = `server_name: n${index}
        listen: "127.0.0.1:-1"
        jetstream { store_dir: ${JSON.stringify(store)}${synced ? ', sync_interval: always' : ''} }
        cluster { name: bench, listen: "${route}", routes: ${JSON.stringify(routes.map((to) => `nats://${to}`))} }\n`;
      writeFileSync(`${store}.conf`, config);
      let address: string | undefined;
      return startServerProcess(path, ['--config', `${store}.conf`], (output) => {
        address ??= /client connections on (\S+)\n/.exec(output)?.[1];
        return output.includes('Server is ready') ? address : undefined;
      });
    }),
  );
  return Promise.all(nodes);
}

export function findNats(): Program & { synced: boolean } {
  const program = findProgram('nats-server');
  return { ...program, synced: program.version.localeCompare('2.10', 'en', { numeric: true }) >= 0 };
}
