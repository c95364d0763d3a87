import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { AckPolicy, jetstream, jetstreamManager, RetentionPolicy, StorageType } from '@nats-io/jetstream';
import { connect, createInbox, type NatsConnection } from '@nats-io/transport-node';
import { findNats } from '../nats-cluster.ts';
import { startServerProcess } from '../server-process.ts';
import { queueNames, type Shape, TOPIC } from '../shape.ts';
import type { Connection, System } from './system.ts';

/** Copies are consumers of one stream. Other queues are streams. Each consumer has its queue's name. */
function streamsOf(shape: Shape): string[] {
  return queueNames(shape).map((name) => (shape.routing === 'copy' ? TOPIC : name));
}

/** Publishes with a shared reply subscription, since `js.publish` spends a timer and a promise on each message. */
function pipelinedPublisher(client: NatsConnection, streams: string[]): Connection['publish'] {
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
      for (const each of payloads) client.publish(streams[each.id % streams.length]!, JSON.stringify(each), { reply });
    });
}

export const nats: System = {
  name: 'nats',
  share: 0.2,
  syncsFirst: false,

  describe: () => `nats-server ${findNats().version}`,

  // It waits for no sync, so a delay would only charge it for being traced.
  async start({ directory, shape }) {
    const config = join(directory, 'nats.conf');
    writeFileSync(config, `listen: "127.0.0.1:-1"\njetstream { store_dir: ${JSON.stringify(directory)} }\n`);
    const server = await startServerProcess(findNats().path, ['--config', config], (output) =>
      output.includes('Server is ready') ? /client connections on (\S+)\n/.exec(output)?.[1] : undefined,
    );
    const client = await connect({ servers: server.address });
    const manager = await jetstreamManager(client);
    const retention = shape.routing === 'copy' ? RetentionPolicy.Interest : RetentionPolicy.Workqueue;
    const pending = shape.backlog * (shape.queues === 1 ? shape.consumers : 1);
    const streams = streamsOf(shape);
    for (const [index, name] of queueNames(shape).entries()) {
      const stream = streams[index]!;
      await manager.streams.add({ name: stream, retention, storage: StorageType.File });
      await manager.consumers.add(stream, {
        durable_name: name,
        ack_policy: AckPolicy.Explicit,
        max_ack_pending: pending,
      });
    }
    await client.close();
    return server;
  },

  async connect(address, shape) {
    const client = await connect({ servers: address });
    const [streams, names] = [streamsOf(shape), queueNames(shape)];
    return {
      publish: pipelinedPublisher(client, streams),

      async consume(queues, receive) {
        for (const queue of queues) {
          const consumer = await jetstream(client).consumers.get(streams[queue]!, names[queue]);
          await consumer.consume({
            max_messages: shape.backlog,
            callback(message) {
              receive(message.json(), queue);
              message.ack();
            },
          });
        }
      },

      // These acks ask for no reply, so a round trip stands in.
      settle: () => client.flush(),
    };
  },
};
