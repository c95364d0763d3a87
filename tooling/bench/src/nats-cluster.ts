import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { findProgram, type Program } from './programs.ts';
import { type Launch, startServerProcess } from './server-process.ts';

/** Starts three JetStream nodes on loopback, and gives their URLs with commas between them. */
export async function startNatsCluster(launch: Launch): Promise<string> {
  const { path, synced } = findNats();
  const holders = [0, 1, 2].map(() => createServer().listen(0, '127.0.0.1'));
  await Promise.all(holders.map((holder) => once(holder, 'listening')));
  const routes = holders.map((holder) => `127.0.0.1:${(holder.address() as AddressInfo).port}`);
  await Promise.all(holders.map((holder) => once(holder.close(), 'close')));

  const nodes = routes.map((route, index) =>
    launch((directory) => {
      const store = join(directory, `nats-${index}`);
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
  return (await Promise.all(nodes)).map(({ address }) => `nats://${address}`).join(',');
}

export function findNats(): Program & { synced: boolean } {
  const program = findProgram('nats-server');
  return { ...program, synced: program.version.localeCompare('2.10', 'en', { numeric: true }) >= 0 };
}
