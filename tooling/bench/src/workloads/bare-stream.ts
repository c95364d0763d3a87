import { setTimeout as delay } from 'node:timers/promises';
import { type ConsumerMessages, jetstream, jetstreamManager, StorageType } from '@nats-io/jetstream';
import { connect, type NatsConnection } from '@nats-io/transport-node';
import { Arrivals } from './arrivals.ts';
import { inBatches, perSecond } from './pacing.ts';
import { type Payload, payload } from './payload.ts';
import type { Figures } from './workloads.ts';

const STREAM = 'BARE';
const CREATE_ATTEMPTS = 160;
const CREATE_RETRY_MS = 250;

/** What the replicated log gives with no queue on it: one writer, and a reader on each node that decodes everything. */
export async function bareStream(servers: string[], messages: number): Promise<Figures> {
  const dial = (server: string) => connect({ servers: server });
  const [writer, ...readers] = await Promise.all([servers[0]!, ...servers].map(dial));
  await createStream(writer!, servers.length);
  const feeds = await Promise.all(readers.map(async (each) => (await jetstream(each).consumers.get(STREAM)).consume()));
  const stream = jetstream(writer!);

  const startMs = performance.now();
  const written = inBatches(messages, (ids) => stream.publish(STREAM, JSON.stringify(ids.map(payload))));
  await Promise.all([written, ...feeds.map((feed) => readAll(feed, messages))]);
  return { 'messages/s': perSecond(messages, startMs) };
}

/** A new cluster can place replicas only once its leader has heard from every node. */
async function createStream(connection: NatsConnection, replicas: number): Promise<void> {
  const config = { name: STREAM, subjects: [STREAM], storage: StorageType.File, num_replicas: replicas };
  for (let attempt = 1; ; attempt++) {
    try {
      await (await jetstreamManager(connection)).streams.add(config);
      return;
    } catch (error) {
      if (attempt === CREATE_ATTEMPTS) throw error;
      await delay(CREATE_RETRY_MS);
    }
  }
}

async function readAll(feed: ConsumerMessages, messages: number): Promise<void> {
  const arrivals = new Arrivals(messages);
  let received = 0;
  for await (const append of feed) {
    const payloads = append.json<Payload[]>();
    for (const each of payloads) arrivals.add(each);
    received += payloads.length;
    if (received >= messages) break;
  }
  await arrivals.complete;
}
