import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { errorMessage, MillraceError } from '@millrace/base';
import {
  DiscardPolicy,
  JetStreamApiCodes,
  JetStreamApiError,
  type JetStreamManager,
  StorageType,
  type StreamInfo,
} from '@nats-io/jetstream';
import type { NatsConnection } from '@nats-io/transport-node';
import { explain, wantsSmaller } from './explain.ts';
import { MESSAGE_BYTES_MIN, STREAM_BYTES_MIN, unfitSettings } from './stream-config.ts';
import type { Troubles } from './troubles.ts';

/** A new NATS cluster may take half a minute to learn which of its nodes can hold a stream. */
const OPEN_MS_MAX = 45_000;
const QUIET_MS = 10_000;
const REPLICAS = 3;

interface Opening {
  connection: NatsConnection;
  manager: JetStreamManager;
  name: string;
  bytesMax: number;
  troubles: Troubles;
}

/** Finds or creates the stream, and refuses one that cannot hold a journal. */
export async function openStream(opening: Opening): Promise<StreamInfo> {
  const { connection, name, troubles } = opening;
  const info = await awaitStream(opening);
  const { config } = info;
  if (!config.subjects?.includes(`${name}.log`)) {
    throw new MillraceError('bad_config', `The stream ${name} has another use. Choose another stream name.`);
  }
  const unfit = unfitSettings(config);
  if (unfit) throw new MillraceError('bad_config', unfit);
  const { max_payload = Infinity, cluster } = connection.info ?? {};
  if (max_payload < MESSAGE_BYTES_MIN) {
    const message = `NATS's max_payload is ${max_payload} bytes. Raise it to ${MESSAGE_BYTES_MIN} or more.`;
    throw new MillraceError('bad_config', message);
  }
  if (cluster && config.num_replicas < REPLICAS) {
    troubles.tell(
      `The stream ${name} has num_replicas ${config.num_replicas}, so it does not outlast the loss of a NATS node. Run "nats stream edit ${name} --replicas ${REPLICAS}".`,
    );
  }
  return info;
}

async function awaitStream(opening: Opening): Promise<StreamInfo> {
  const { connection, name, troubles } = opening;
  for (const startMs = performance.now(); ; await sleep(250)) {
    try {
      return await findOrCreate(opening);
    } catch (cause) {
      troubles.fatal.throwIfAborted();
      const refusal = explain(cause);
      if (refusal) throw new MillraceError('bad_config', `Cannot open the stream ${name}. ${refusal}`, { cause });
      const said = errorMessage(cause);
      const fix = /no suitable peers/.test(said)
        ? `It needs ${REPLICAS} NATS nodes in JetStream, each within its max_ha_assets. Restart a node that the JetStream leader's /jsz does not list.`
        : "Run nats-server with --jetstream, alone or as a cluster of at least three nodes, and enable JetStream for this user's account.";
      const message = `Cannot open the stream ${name} (${said}). ${fix}`;
      const waitedMs = performance.now() - startMs;
      // Only a cluster has elections to wait for.
      const isFinal = connection.info && !connection.info.cluster && /not enabled/.test(said);
      if (isFinal || waitedMs > OPEN_MS_MAX) throw new MillraceError('unavailable', message, { cause });
      if (waitedMs > QUIET_MS) troubles.tell(`Still trying. ${message}`);
    }
  }
}

/** NATS tells no client how large a server's store is, so the size is halved until NATS can reserve it. */
async function findOrCreate({ connection, manager, name, bytesMax }: Opening): Promise<StreamInfo> {
  for (let bytes = bytesMax; ; bytes = Math.max(STREAM_BYTES_MIN, Math.floor(bytes / 2))) {
    // Another instance may have just created it, and so taken the room.
    const found = await find(manager, name);
    if (found) return found;
    try {
      return await manager.streams.add({
        name,
        // Replicas may disagree on the time of creation, and a restore changes it.
        description: `Millrace journal ${randomUUID()}`,
        subjects: [`${name}.log`],
        storage: StorageType.File,
        num_replicas: connection.info?.cluster ? REPLICAS : 1,
        max_bytes: bytes,
        discard: DiscardPolicy.New,
      });
    } catch (error) {
      if (wantsSmaller(error) && bytes > STREAM_BYTES_MIN) continue;
      const madeMeanwhile = await find(manager, name);
      if (madeMeanwhile) return madeMeanwhile;
      throw error;
    }
  }
}

function find(manager: JetStreamManager, name: string): Promise<StreamInfo | undefined> {
  return manager.streams.info(name).catch((error: unknown) => {
    if (error instanceof JetStreamApiError && error.code === JetStreamApiCodes.StreamNotFound) return undefined;
    throw error;
  });
}
