import { MillraceError } from '@millrace/base';
import {
  type ApiError,
  JetStreamApiError,
  type JetStreamManager,
  jetstreamManager,
  type StreamInfo,
  type StreamState,
} from '@nats-io/jetstream';
import { millis, type NatsConnection } from '@nats-io/transport-node';
import { decodeEntry, type Entry, encodeEntry } from './entry.ts';
import { isFull } from './nats/explain.ts';
import type { NatsNodes } from './nats/nats-nodes.ts';
import { openStream } from './nats/open-stream.ts';
import { MESSAGE_BYTES_MIN, STREAM_BYTES_DEFAULT } from './nats/stream-config.ts';
import type { Troubles } from './nats/troubles.ts';

export const REQUEST_MS_MAX = 1500;
const PROBE_MS_MAX = 500;
/** A stream's leader hears from each sound replica every second. */
const REPLICA_SILENCE_MS_MAX = 1400;
const BODY_BYTES_MAX = 256 * 1024;
const HEADER_BYTES_MAX = 1024;

/** The cluster's JetStream stream. A failure that is not a `MillraceError` may pass, and is worth another try. */
export class Stream {
  readonly connection: NatsConnection;
  readonly manager: JetStreamManager;
  readonly name: string;
  /** Tells this stream from an earlier one of the same name. */
  readonly id: string;
  readonly troubles: Troubles;
  /** As it was last read. */
  info: StreamInfo;
  /** Called when NATS refuses an entry for want of room. */
  onFull = (): void => {};
  readonly #nodes: NatsNodes;
  #payloadBytesMax = Infinity;

  private constructor(nodes: NatsNodes, manager: JetStreamManager, info: StreamInfo, troubles: Troubles) {
    this.#nodes = nodes;
    this.connection = nodes.connection;
    this.manager = manager;
    this.info = info;
    this.troubles = troubles;
    this.name = info.config.name;
    this.id = idOf(info);
  }

  /** Creates the stream if it is missing, with as much of `bytesMax` as NATS allows. */
  static async open(
    nodes: NatsNodes,
    name: string,
    troubles: Troubles,
    bytesMax = STREAM_BYTES_DEFAULT,
  ): Promise<Stream> {
    const { connection } = nodes;
    const manager = await jetstreamManager(connection, { checkAPI: false, timeout: REQUEST_MS_MAX });
    return new Stream(nodes, manager, await openStream({ connection, manager, name, bytesMax, troubles }), troubles);
  }

  /** It fits the stream's `max_msg_size`, and the least `max_payload` of the nodes that have been used. */
  get bodyBytesMax(): number {
    this.#payloadBytesMax = Math.min(this.#payloadBytesMax, this.connection.info?.max_payload ?? Infinity);
    const { max_msg_size } = this.info.config;
    const messageBytes = Math.min(this.#payloadBytesMax, max_msg_size > 0 ? max_msg_size : Infinity);
    return Math.min(BODY_BYTES_MAX, Math.max(MESSAGE_BYTES_MIN, messageBytes) - HEADER_BYTES_MAX);
  }

  state(): Promise<StreamState> {
    return this.#ask(async () => {
      const info = await this.manager.streams.info(this.name);
      const { state, cluster } = info;
      if (idOf(info) !== this.id) throw otherStreamError(this.name);
      // A replica without a leader answers too, and may be behind.
      if (cluster?.replicas?.length && !cluster.leader) throw new Error('The stream has no leader.');
      this.info = info;
      return state;
    });
  }

  /** Resolves with the entry's sequence. */
  append(entry: Entry): Promise<number> {
    return this.#ask(async () => {
      const reply = await this.connection.request(`${this.name}.log`, encodeEntry(entry), { timeout: REQUEST_MS_MAX });
      const { seq, error } = reply.json<{ seq: number; error?: ApiError }>();
      if (error) throw new JetStreamApiError(error);
      return seq;
    });
  }

  /** From the copy of the NATS node that leads the stream. */
  async get(seq: number): Promise<Entry | undefined> {
    const message = await this.manager.streams.getMessage(this.name, { seq });
    return message ? decodeEntry(message.data, seq) : undefined;
  }

  /** A failure starts a search for a better node. */
  async #ask<Answer>(request: () => Promise<Answer>): Promise<Answer> {
    try {
      return await request();
    } catch (error) {
      this.troubles.report(error);
      if (isFull(error)) this.onFull();
      if (!(error instanceof MillraceError)) void this.#nodes.search((connection) => this.#probe(connection));
      throw error;
    }
  }

  /** A node that is cut off may go on calling itself the leader, but cannot claim to have heard from a replica. */
  async #probe(connection: NatsConnection): Promise<void> {
    const manager = await jetstreamManager(connection, { checkAPI: false, timeout: PROBE_MS_MAX });
    const { leader, replicas = [] } = (await manager.streams.info(this.name)).cluster ?? {};
    const isHeard = replicas.some(({ current, active }) => current && millis(active) < REPLICA_SILENCE_MS_MAX);
    if (replicas.length > 0 && !(leader && isHeard)) throw new Error('The stream has no majority here.');
  }
}

function idOf({ config, created }: StreamInfo): string {
  return config.description ?? created;
}

export function otherStreamError(name: string): MillraceError {
  return new MillraceError(
    'bad_config',
    `This journal is a copy of a different stream than the present ${name}. Point the instance at its own cluster, or empty its journal directory to join this one. To seed a new, empty stream from this journal, remove its cluster.json.`,
  );
}
