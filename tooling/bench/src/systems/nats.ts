import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { AckPolicy, jetstream, jetstreamManager, RetentionPolicy, StorageType } from '@nats-io/jetstream';
import { connect, createInbox, type NatsConnection } from '@nats-io/transport-node';
import { findNats } from '../nats-cluster.ts';
import { startServerProcess } from '../server-process.ts';
import { BACKLOG, type Connection, QUEUE, type System } from './system.ts';

const CONSUMER = 'workers';

/** Publishes with a shared reply subscription, since `js.publish` spends a timer and a promise on each message. */
function pipelinedPublisher(client: NatsConnection): Connection['publish'] {
  const inbox = createInbox();
  const batches = new Map<string, { unconfirmed: number; resolve(): void }>();
  let sent = 0;
  client.subscribe(`${inbox}.*`, {
    callback(error, reply) {
      if (error) throw error;
      if (!reply.json<{ seq?: number }>().seq) throw new Error(`JetStream refused a message: ${reply.string()}`);
      const batch = batches.get(reply.subject)!;
      if (--batch.unconfirmed > 0) return;
      batches.delete(reply.subject);
      batch.resolve();
    },
  });
  return (payloads) =>
    new Promise<void>((resolve) => {
      const reply = `${inbox}.${sent++}`;
      batches.set(reply, { unconfirmed: payloads.length, resolve });
      for (const payload of payloads) client.publish(QUEUE, JSON.stringify(payload), { reply });
    });
}

export const nats: System = {
  name: 'nats',
  hasExpressions: false,
  share: 0.4,
  syncsFirst: false,

  missing() {
    try {
      findNats();
      return undefined;
    } catch {
      return 'nats-server is not on the PATH or in /usr/sbin';
    }
  },

  async start(directory) {
    const config = join(directory, 'nats.conf');
    writeFileSync(config, `listen: "127.0.0.1:-1"\njetstream { store_dir: ${JSON.stringify(directory)} }\n`);
    const server = await startServerProcess(findNats().program, ['--config', config], (output) =>
      output.includes('Server is ready') ? /client connections on (\S+)\n/.exec(output)?.[1] : undefined,
    );
    const client = await connect({ servers: server.address });
    const { streams, consumers } = await jetstreamManager(client);
    await streams.add({ name: QUEUE, retention: RetentionPolicy.Workqueue, storage: StorageType.File });
    await consumers.add(QUEUE, { durable_name: CONSUMER, ack_policy: AckPolicy.Explicit, max_ack_pending: BACKLOG });
    await client.close();
    return server;
  },

  async connect(address) {
    const client = await connect({ servers: address });
    return {
      publish: pipelinedPublisher(client),

      async consume(count, receive) {
        const consumer = await jetstream(client).consumers.get(QUEUE, CONSUMER);
        const deliveries = await consumer.consume({ max_messages: BACKLOG });
        async function drain(): Promise<void> {
          let received = 0;
          for await (const message of deliveries) {
            receive(message.json());
            if (++received < count) message.ack();
            else if (await message.ackAck()) return;
            else break;
          }
          throw new Error('The last ack was not confirmed.');
        }
        return { done: drain() };
      },

      close: () => client.close(),
    };
  },
};
