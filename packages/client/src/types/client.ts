import type { MillraceError } from '@millrace/base';
import type { QueueSpec } from '@millrace/catalog';
import type { Status, Trace } from '@millrace/protocol';
import type { MillraceWarning } from '../warnings.ts';
import type { StatusOptions } from './listing.ts';
import type { Entry, Message, PublishOptions, PublishResult, QueueMessage, Update } from './messages.ts';
import type { Queue } from './queue.ts';
import type {
  ConsumeBatchOptions,
  ConsumeOptions,
  Consumer,
  SowOptions,
  SubscribeOptions,
  Subscription,
} from './reading.ts';
import type { Schedule, ScheduleSpec } from './schedules.ts';

/** A piece of one of the journal's files. Those of a file come in order. */
export interface BackupChunk {
  /** A name without a directory. */
  file: string;
  offset: number;
  bytes: Uint8Array;
  /** The size of the whole copy. */
  totalBytes: number;
}

export interface RedriveOptions {
  /** Only these dead letters. */
  bookmarks?: string[];
  /** Only dead letters that match. */
  filter?: string;
}

export interface RedriveResult {
  count: number;
  /** Matches that stay, since they are not dead letters or their queue is gone. */
  skipped: number;
}

export type SowDeleteTarget = BookmarksTarget | FilterTarget | KeysTarget;

export interface KeysTarget {
  /** Of a SOW topic's records: each a `sowKey`, or the `key` that a query or an update gave. */
  keys: string[];
}

export interface FilterTarget {
  filter: string;
  /** Refuses with `not_a_queue`, in place of deleting a SOW topic's records. */
  queuesOnly?: boolean;
}

interface BookmarksTarget {
  /** A string may have several, with commas between them. */
  bookmarks: string[] | string;
  /** Returns the leases that this client holds, in place of acking. */
  cancel?: boolean;
}

export type ClientEvent = 'connected' | 'disconnected' | 'error';

export interface Client extends AsyncDisposable {
  /**
   * Makes a queue, or changes it. The spec is whole: what it leaves out takes its default. Repeating it writes nothing,
   * so every worker may call this as it starts.
   */
  defineQueue<T = unknown, R = void>(name: string, spec?: QueueSpec): Promise<Queue<T, R>>;

  /** A handle for any queue, however it was defined. This asks the server nothing. */
  queue<T = unknown, R = void>(name: string): Queue<T, R>;

  /** Resolves once the message is on disk. */
  publish(topic: string, data: unknown, options?: PublishOptions): Promise<PublishResult>;

  /** Stores all of the entries or none. One with `after` goes out only once those that it names have been acked. */
  publishAll(entries: Entry[]): Promise<PublishResult[]>;

  /** Has the server publish a message at set times. Repeating a definition does not move it. */
  schedule(name: string, spec: ScheduleSpec): Promise<void>;
  /** Rejects with `unknown_schedule` if there is none of that name. */
  unschedule(name: string): Promise<void>;
  schedules(): Promise<Schedule[]>;

  /** Merges the message into the SOW record with its key. With no such record, it is a publish. */
  deltaPublish(topic: string, data: unknown, options?: PublishOptions): Promise<PublishResult>;

  /** Queues only. Acks when the handler returns, cancels when it throws, and keeps its leases alive meanwhile. */
  consume<T = unknown>(
    queue: string,
    handler: (message: QueueMessage<T>) => unknown,
    options?: ConsumeOptions<T>,
  ): Promise<Consumer>;

  /** As a queue's `consumeBatch`. */
  consumeBatch<T = unknown>(
    queue: string,
    handler: (messages: QueueMessage<T>[]) => unknown,
    options: ConsumeBatchOptions<T>,
  ): Promise<Consumer>;

  subscribe<T = unknown>(
    topic: string | RegExp,
    options: SubscribeOptions & ({ sow: true } | { projection: string[] } | { grouping: string[] }),
  ): Promise<Subscription<Update<T>>>;
  subscribe<T = unknown>(
    topic: string | RegExp,
    options: SubscribeOptions & { maxBacklog: number; delta: true },
  ): Promise<Subscription<QueueMessage<T> & { kind: 'record'; key: string }>>;
  subscribe<T = unknown>(
    topic: string | RegExp,
    options: SubscribeOptions & { delta: true },
  ): Promise<Subscription<Update<T>>>;
  subscribe<T = unknown>(
    topic: string | RegExp,
    options: SubscribeOptions & { maxBacklog: number },
  ): Promise<Subscription<QueueMessage<T>>>;
  subscribe<T = unknown>(topic: string | RegExp, options?: SubscribeOptions): Promise<Subscription<Message<T>>>;

  /** Reads a SOW topic, a view or a queue's available messages, and changes nothing. Each loop runs the query. */
  sow<T = unknown>(topic: string, options?: SowOptions): AsyncIterable<Message<T> & { key: string }>;

  /** Acks queue messages or deletes SOW records. The count is of those that it changed. */
  sowDelete(topic: string, which: SowDeleteTarget): Promise<{ count: number }>;

  /** Returns each dead letter that is available in `queue` to the queue that dropped it. */
  redrive(queue: string, options?: RedriveOptions): Promise<RedriveResult>;

  /** All that the journal knows of one message. */
  trace(bookmark: string): Promise<Trace>;

  /** The queues' figures and, in a cluster, its members. */
  status(options?: StatusOptions): Promise<Status>;

  /** A copy of the journal, with all that was confirmed before. It throws `connection_lost` if it cannot finish. */
  backup(): AsyncIterable<BackupChunk>;

  /** Returns a function that removes the listener. */
  on(event: ClientEvent, listener: (error?: MillraceError) => void): () => void;
  /** With no listener, warnings are logged. */
  on(event: 'warning', listener: (warning: MillraceWarning) => void): () => void;

  /** Resolves once every earlier publish and ack is on disk, and rejects if one that it waited for failed. */
  flush(): Promise<void>;

  /** Lets handlers finish and flushes, within `timeoutMs`. */
  close(): Promise<void>;
}
