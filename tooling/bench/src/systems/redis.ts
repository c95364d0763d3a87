import { spawnSync } from 'node:child_process';
import { Redis } from 'ioredis';
import { freePort } from '../free-port.ts';
import { startServerProcess } from '../server-process.ts';
import { BACKLOG, QUEUE, type System } from './system.ts';

const GROUP = 'workers';

type Entries = [stream: string, entries: [id: string, fields: [name: string, body: string]][]][];

export const redis: System = {
  name: 'redis',
  hasExpressions: false,
  share: 0.6,
  syncsFirst: true,
  missing: () => (spawnSync('redis-server', ['--version']).error ? 'redis-server is not on the PATH' : undefined),

  async start(directory) {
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
      'redis-server',
      Object.entries(settings).flatMap(([name, value]) => [`--${name}`, value]),
      (output) => (output.includes('Ready to accept connections') ? `redis://127.0.0.1:${port}` : undefined),
    );
  },

  async connect(address) {
    const client = new Redis(address, { lazyConnect: true, retryStrategy: () => null, protocol: 2 });
    await client.connect();
    return {
      async publish(payloads) {
        const pipeline = client.pipeline();
        for (const payload of payloads) pipeline.xadd(QUEUE, '*', 'body', JSON.stringify(payload));
        for (const [error] of (await pipeline.exec()) ?? []) if (error) throw error;
      },

      async consume(count, receive) {
        await client.xgroup('CREATE', QUEUE, GROUP, '0', 'MKSTREAM');
        const read = () =>
          client.xreadgroup(
            'GROUP',
            GROUP,
            'one',
            'COUNT',
            BACKLOG,
            'BLOCK',
            0,
            'STREAMS',
            QUEUE,
            '>',
          ) as Promise<Entries>;
        async function drain(): Promise<void> {
          let acked: Promise<unknown> | undefined;
          for (let received = 0; received < count; ) {
            // The next read goes out behind the ack, without waiting for its reply.
            const [streams] = await Promise.all([read(), acked]);
            const entries = streams[0]![1];
            for (const [, [, body]] of entries) receive(JSON.parse(body));
            received += entries.length;
            acked = client.xack(QUEUE, GROUP, ...entries.map(([id]) => id));
          }
          await acked;
        }
        return { done: drain() };
      },

      async close() {
        await client.quit();
      },
    };
  },
};
