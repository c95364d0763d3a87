import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { launch } from './processes.js';

const NODES = ['nats-1', 'nats-2', 'nats-3'];

export function findNats() {
  // Debian installs it outside an ordinary user's PATH.
  for (const program of ['nats-server', '/usr/sbin/nats-server']) {
    const found = /v((\d+)\.(\d+)\S*)/.exec(spawnSync(program, ['--version'], { encoding: 'utf8' }).stdout ?? '');
    if (found) return { program, version: found[1], canSync: Number(found[2]) > 2 || Number(found[3]) >= 10 };
  }
  throw new Error(`nats-server is not installed. Install it, then run this again:
  Debian, Ubuntu  sudo apt-get install nats-server
  macOS           brew install nats-server
  elsewhere       put a release from https://github.com/nats-io/nats-server/releases on your PATH`);
}

async function freeAddresses(count) {
  const probes = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(probes.map((probe) => once(probe, 'listening')));
  const addresses = probes.map((probe) => `127.0.0.1:${probe.address().port}`);
  await Promise.all(probes.map((probe) => once(probe.close(), 'close')));
  return addresses;
}

/** Each node is ready once it knows of a JetStream leader. */
export async function launchNodes({ program, canSync }, directory) {
  const clients = await freeAddresses(2 * NODES.length);
  const routes = clients.splice(NODES.length);
  const nodes = NODES.map((name, index) => {
    const config = {
      server_name: name,
      listen: clients[index],
      ping_interval: '1s',
      jetstream: { store_dir: join(directory, name), ...(canSync && { sync_interval: 'always' }) },
      cluster: { name: 'example', listen: routes[index], routes: routes.map((route) => `nats://${route}`) },
    };
    const file = join(directory, `${name}.conf`);
    writeFileSync(file, JSON.stringify(config, null, 2));
    return launch(name, program, ['--config', file], /new (JetStream cluster )?metadata leader/);
  });
  return { nodes, servers: clients.map((address) => `nats://${address}`).join(',') };
}
