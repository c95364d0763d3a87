import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type Client, connect, type QueueMessage } from '@millrace/client';
import type { Payload } from '../payload.ts';
import { type ServerProcess, startServerProcess } from '../server-process.ts';
import { BACKLOG, QUEUE, type System } from './system.ts';

// Relative to the bundle in dist/.
const COMMAND = fileURLToPath(new URL('../../../apps/server/bin/millrace.js', import.meta.url));

export function serve(journalDirectory: string, args: string[]): Promise<ServerProcess> {
  const flags = ['--data', journalDirectory, '--listen', '127.0.0.1:0', '--admin', '127.0.0.1:0'];
  return startServerProcess(
    process.execPath,
    [COMMAND, 'serve', ...args, ...flags],
    (output) => /listening on (\S+)\n/.exec(output)?.[1],
  );
}

export const millrace: System = {
  name: 'millrace',
  hasExpressions: true,
  share: 1,
  syncsFirst: true,
  missing: () => undefined,

  start(directory, config) {
    const file = join(directory, 'millrace.xml');
    if (config) writeFileSync(file, config);
    return serve(join(directory, 'journal'), config ? [file] : ['--queue', QUEUE]);
  },

  async connect(address) {
    const client = await connect(address);
    return {
      publish: (payloads) => Promise.all(payloads.map((payload) => client.publish(QUEUE, payload))),

      async consume(count, receive) {
        const subscription = await client.subscribe<Payload>(QUEUE, { maxBacklog: BACKLOG });
        return { done: drain(client, subscription, count, receive) };
      },

      close: () => client.close(),
    };
  },
};

/** Resolves when `count` messages are decoded and their acks confirmed. */
export async function drain(
  client: Client,
  deliveries: AsyncIterable<QueueMessage<Payload>>,
  count: number,
  receive: (payload: Payload) => void,
): Promise<void> {
  let received = 0;
  for await (const message of deliveries) {
    receive(message.data);
    const acked = message.ack();
    if (++received < count) continue;
    const { status } = await acked;
    if (status !== 'done') throw new Error(`The last ack ended as "${status}".`);
    return client.flush();
  }
}
