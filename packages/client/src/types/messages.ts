import type { MillraceError, OutOfFocusReason } from '@millrace/base';

export interface PublishOptions {
  expirationMs?: number;
  /** Queues hold the message back this long. */
  delayMs?: number;
  /** A repeat on the topic within the server's duplicate window stores nothing, and gives the first bookmark. */
  id?: string;
  headers?: Record<string, string>;
  /** Takes the place of the topic's messages with this key that are not leased. With `delayMs`, this is a debounce. */
  replaceKey?: string;
  /** The key of its record, in a SOW topic that has no `Key`. Any other topic refuses it. */
  sowKey?: string;
  /** Keeps what the handler returns, so that `result` can give it. */
  keepResult?: boolean;
}

/** A message to publish with others, or with an ack. */
export interface Output extends PublishOptions {
  topic: string;
  data: unknown;
  /** The positions of earlier entries of the same call. It goes out only once each of those has been acked. */
  after?: number[];
}

/** The same, as `publishAll` names it. */
export type Entry = Output;

export interface AckOptions {
  /** Stored together with the ack or not at all, and only while the lease is held. */
  publish?: Output[];
  /** Kept with the ack if the message was published with `keepResult`, or if another comes after it. */
  result?: unknown;
}

export interface ExpireOptions {
  /** What went wrong, for the trace and the dead letter: a string, or anything thrown. It is cut to 1,024 characters. */
  error?: unknown;
}

export interface CancelOptions extends ExpireOptions {
  /** In place of the queue's retry delay. */
  delayMs?: number;
  /** With `false`, the message goes back without using an attempt: at once, or after `delayMs`. */
  attempt?: boolean;
}

export interface PublishResult {
  /** Null if the topic is not journaled. */
  bookmark: string | null;
  /** Present if the `id` was a repeat, so that nothing was stored. The bookmark is then the first message's. */
  duplicate?: true;
}

export interface Message<T = unknown> {
  readonly topic: string;
  /** Decoded on first use. Throws `bad_message` if the body is not of the client's message type. */
  readonly data: T;
  /** As published. */
  readonly bytes: Uint8Array;
  readonly headers: Record<string, string>;
  readonly bookmark: string | null;
  /** When it was published. */
  readonly timestamp: Date;
}

/** What every queue delivery is, whatever options were given. Its `topic` is the queue's name. */
export interface QueueMessage<T = unknown> extends Message<T> {
  /** The topic that it was published to. */
  readonly underlyingTopic: string;
  readonly bookmark: string;
  /** From 1. */
  readonly deliveryCount: number;
  /** By the local clock. Null if the queue has no lease period. */
  readonly leaseExpiresAt: Date | null;
  /** Aborted when the lease is lost, so that another worker may get the message, and when its handler times out. */
  readonly signal: AbortSignal;

  ack(options?: AckOptions): Promise<Outcome>;
  /** Returns the message to its queue. */
  cancel(options?: CancelOptions): Promise<Outcome>;
  /** Gives up on the message for good. It goes to the queue's dead-letter topic, if there is one. */
  expire(options?: ExpireOptions): Promise<Outcome>;
  /** Starts the lease period again. */
  extend(): Promise<Outcome>;
  /** Tells whoever awaits its result how far it has come. The value is anything that JSON carries, and is not stored. */
  progress(value: unknown): Promise<Outcome>;
  /** The results of the messages that it came after, in the order of its `after`. */
  results<Result = unknown>(): Promise<Result[]>;
}

/** What a subscription with `sow`, `delta`, `projection` or `grouping` gives. A reconnect brings a new snapshot. */
export type Update<T = unknown> =
  | (Message<T> & { kind: 'record'; key: string })
  | (Message<Partial<T>> & { kind: 'delta'; key: string })
  | { kind: 'oof'; key: string; reason: OutOfFocusReason }
  | { kind: 'snapshot-begin' | 'snapshot-end' };

/** Never a rejection, so that an ack need not be awaited. A refusal is also an error event. */
export type Outcome = { status: 'done' | 'lease-lost' | 'unknown' } | { status: 'refused'; error: MillraceError };
