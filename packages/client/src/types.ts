import type { MessageType, MillraceError } from '@millrace/protocol';

export interface ConnectOptions {
  /** What the server calls this client in its logs. */
  name?: string;
  /** Default `json`. */
  messageType?: MessageType;
  /** How long a call waits through an outage before it rejects. Default 30 s. */
  timeoutMs?: number;
  /** How often each end shows that it is alive. Default 3 s. */
  heartbeatMs?: number;
  /** How much may wait unconfirmed before `publish` rejects with `buffer_full`. Default 256 MiB. */
  bufferBytesMax?: number;
  /** Gives up connecting. It has no effect once `connect` has resolved. */
  signal?: AbortSignal;
}

export interface PublishOptions {
  expirationMs?: number;
  headers?: Record<string, string>;
}

export interface PublishResult {
  /** Null if the topic is not journaled. */
  bookmark: string | null;
}

export interface SubscribeOptions {
  /** How many leases to hold at once. Default 1. */
  maxBacklog?: number;
  /** Replays from after a bookmark, from `'0'` (the start), from `'0|1|'` (now) or from a time. */
  bookmark?: string | Date;
  /** With false, a replay ends where the journal did when it began, in place of joining the live stream. */
  live?: boolean;
  /** Closes the subscription. */
  signal?: AbortSignal;
}

export interface ReplaceOptions extends Omit<SubscribeOptions, 'signal'> {
  topic?: string | RegExp;
}

export interface ConsumeOptions<T = unknown> {
  /** How many handlers run at once. Default 1. */
  concurrency?: number;
  /** How many messages to hold, running or waiting. Default: the concurrency. */
  maxBacklog?: number;
  /** Receives what a handler throws. By default it is logged. */
  onError?: (error: unknown, message: QueueMessage<T>) => void;
  /** Closes the consumer. */
  signal?: AbortSignal;
}

export interface SowDeleteTarget {
  bookmarks: string[];
  /** Returns the leases that this client holds, in place of acking. */
  cancel?: boolean;
}

export type ClientEvent = 'connected' | 'disconnected' | 'error';

export interface Client extends AsyncDisposable {
  /** Resolves once the message is on disk. */
  publish(topic: string, data: unknown, options?: PublishOptions): Promise<PublishResult>;

  /** Queues only. Acks when the handler returns, cancels when it throws, and keeps its leases alive meanwhile. */
  consume<T = unknown>(
    queue: string,
    handler: (message: QueueMessage<T>) => unknown,
    options?: ConsumeOptions<T>,
  ): Promise<Consumer>;

  subscribe<T = unknown>(
    topic: string | RegExp,
    options: SubscribeOptions & { maxBacklog: number },
  ): Promise<Subscription<QueueMessage<T>>>;
  subscribe<T = unknown>(topic: string | RegExp, options?: SubscribeOptions): Promise<Subscription<Message<T>>>;

  /** Acks queue messages by bookmark. The count is of the messages that it changed. */
  sowDelete(topic: string, which: SowDeleteTarget): Promise<{ count: number }>;

  /** Returns a function that removes the listener. */
  on(event: ClientEvent, listener: (error?: MillraceError) => void): () => void;

  /** Resolves once every earlier publish and ack is on disk, and rejects if one that it waited for failed. */
  flush(): Promise<void>;

  /** Lets handlers finish and flushes, within `timeoutMs`. */
  close(): Promise<void>;
}

export interface Subscription<Item> extends AsyncIterable<Item>, AsyncDisposable {
  /** As granted, or 0 if the subscription covers no queue. */
  readonly maxBacklog: number;
  /** Options left out keep their values. Messages already received stay leased and are still yielded. */
  replace(options: ReplaceOptions): Promise<void>;
  close(): Promise<void>;
}

export interface Consumer extends AsyncDisposable {
  /** Lets running handlers finish, within `timeoutMs`, and returns the messages that none has started. */
  close(): Promise<void>;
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
  /** Aborted when the lease is lost, so that another worker may get the message. */
  readonly signal: AbortSignal;

  ack(): Promise<Outcome>;
  /** Returns the message to its queue. */
  cancel(): Promise<Outcome>;
  /** Starts the lease period again. */
  extend(): Promise<Outcome>;
}

/** Never a rejection, so that an ack need not be awaited. A refusal is also an error event. */
export type Outcome = { status: 'done' | 'lease-lost' | 'unknown' } | { status: 'refused'; error: MillraceError };
