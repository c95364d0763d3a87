import { Redis } from 'ioredis';
import { freePort } from '../free-port.ts';
import { findProgram, type ProgramName } from '../programs.ts';
import { type ServerProcess, startServerProcess } from '../server-process.ts';
import { queueNames, type Shape, TOPIC } from '../shape.ts';
import type { Setup, System } from './system.ts';

type Entries = [stream: string, entries: [id: string, fields: [name: string, body: string]][]][];

export async function startRedis(
  { directory, syncDelayMs }: Setup,
  program: ProgramName = 'redis-server',
): Promise<ServerProcess> {
  const port = await freePort();
  const settings = {
    bind: '127.0.0.1',
    port: String(port),
    dir: directory,
    appendonly: 'yes',
    appendfsync: 'always',
    // Snapshots and rewrites would charge Redis for work that durability does not need.
    save: '',
    'auto-aof-rewrite-percentage': '0',
  };
  return startServerProcess(
    findProgram(program).path,
    Object.entries(settings).flatMap(([name, value]) => [`--${name}`, value]),
    (output) => (output.includes('Ready to accept connections') ? `redis://127.0.0.1:${port}` : undefined),
    { syncDelayMs },
  );
}

async function dial(address: string): Promise<Redis> {
  const client = new Redis(address, { lazyConnect: true, retryStrategy: () => null, protocol: 2 });
  await client.connect();
  return client;
}

/** Copies are groups on one stream. Other queues are streams, with one name for their groups. */
function groupsOf(shape: Shape): { stream: string; group: string }[] {
  return queueNames(shape).map((name) =>
    shape.routing === 'copy' ? { stream: TOPIC, group: name } : { stream: name, group: 'workers' },
  );
}

async function startWithGroups(setup: Setup, program: ProgramName): Promise<ServerProcess> {
  const server = await startRedis(setup, program);
  const client = await dial(server.address);
  for (const { stream, group } of groupsOf(setup.shape)) {
    await client.xgroup('CREATE', stream, group, '0', 'MKSTREAM').catch((error: Error) => {
      if (!error.message.startsWith('BUSYGROUP')) throw error;
    });
  }
  await client.quit();
  return server;
}

export const redis: System = {
  name: 'redis',
  share: 0.3,
  syncsFirst: true,
  describe: () => `redis-server ${findProgram('redis-server').version}`,
  start: (setup) => startWithGroups(setup, 'redis-server'),

  async connect(address, shape) {
    const client = await dial(address);
    const groups = groupsOf(shape);
    let acked: Promise<unknown> = Promise.resolve();
    async function run(pipeline: ReturnType<Redis['pipeline']>): Promise<void> {
      for (const [error] of (await pipeline.exec()) ?? []) if (error) throw error;
    }
    return {
      publish(payloads) {
        const pipeline = client.pipeline();
        for (const each of payloads)
          pipeline.xadd(groups[each.id % groups.length]!.stream, '*', 'body', JSON.stringify(each));
        return run(pipeline);
      },

      publishOne: (each) => client.xadd(groups[each.id % groups.length]!.stream, '*', 'body', JSON.stringify(each)),
      async consume(queues, receive) {
        const { group } = groups[queues[0]!]!;
        const queueOf = new Map(queues.map((queue) => [groups[queue]!.stream, queue]));
        const request = ['GROUP', group, `c${await client.client('ID')}`, 'COUNT', shape.backlog, 'BLOCK', 0];
        request.push('STREAMS', ...queueOf.keys(), ...queues.map(() => '>'));
        async function read(): Promise<void> {
          // The next read goes out behind the acks, without waiting for their reply.
          for (;;) {
            const streams = (await client.call('XREADGROUP', request)) as Entries;
            const acks = client.pipeline();
            for (const [stream, entries] of streams) {
              const queue = queueOf.get(stream)!;
              for (const [, [, body]] of entries) receive(JSON.parse(body), queue);
              acks.xack(stream, group, ...entries.map(([id]) => id));
            }
            acked = run(acks);
          }
        }
        void read();
      },

      settle: () => acked,
    };
  },
};

export const valkey: System = {
  ...redis,
  name: 'valkey',
  describe: () => `valkey-server ${findProgram('valkey-server').version}`,
  start: (setup) => startWithGroups(setup, 'valkey-server'),
};
