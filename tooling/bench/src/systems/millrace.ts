import { fileURLToPath } from 'node:url';
import { connect } from '@millrace/client';
import type { Payload } from '../payload.ts';
import { startServerProcess } from '../server-process.ts';
import { BACKLOG, QUEUE, type System } from './system.ts';

// Relative to the bundle in dist/.
const COMMAND = fileURLToPath(new URL('../../../apps/server/bin/millrace.js', import.meta.url));

export const millrace: System = {
  name: 'millrace',
  missing: () => undefined,

  start: (directory) =>
    startServerProcess(
      process.execPath,
      [COMMAND, 'serve', '--queue', QUEUE, '--data', directory, '--listen', '127.0.0.1:0', '--admin', '127.0.0.1:0'],
      (output) => /listening on (\S+)\n/.exec(output)?.[1],
    ),

  async connect(address) {
    const client = await connect(address);
    return {
      publish: (payloads) => Promise.all(payloads.map((payload) => client.publish(QUEUE, payload))),

      async consume(count, receive) {
        const subscription = await client.subscribe<Payload>(QUEUE, { maxBacklog: BACKLOG });
        async function drain(): Promise<void> {
          let received = 0;
          for await (const message of subscription) {
            receive(message.data);
            const acked = message.ack();
            if (++received < count) continue;
            const { status } = await acked;
            if (status !== 'done') throw new Error(`The last ack ended as "${status}".`);
            return client.flush();
          }
        }
        return { done: drain() };
      },

      close: () => client.close(),
    };
  },
};
