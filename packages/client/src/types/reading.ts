import type { QueueMessage } from './messages.ts';

interface Aggregation {
  /** The fields of each result, such as `SUM(/qty) AS /total`. */
  projection?: string[];
  /** The paths whose values make a group. */
  grouping?: string[];
}

export interface SowOptions extends Aggregation {
  filter?: string;
  /** Such as `/price DESC, /id`. */
  orderBy?: string;
  /** The most records to return. */
  topN?: number;
  /** Ends the query, which then throws `aborted`. */
  signal?: AbortSignal;
}

export interface SubscribeOptions extends Aggregation {
  /** Only messages that match. An empty string is no filter. */
  filter?: string;
  /** Begins with a snapshot, and tells when a record leaves the focus. It leases nothing. */
  sow?: boolean;
  /** Gives only the fields that changed. A queue gives each message whole. */
  delta?: boolean;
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
  /** Only messages that match. The rest stay in the queue. */
  filter?: string;
  /** How many handlers run at once. Default 1. */
  concurrency?: number;
  /** How many messages to hold, running or waiting. Default: the concurrency, times the `size` of any batch. */
  maxBacklog?: number;
  /** How long a handler may take. Then its signal aborts with `timed_out`, the attempt fails and its slot is free. */
  timeoutMs?: number;
  /** Receives what a handler throws. By default it is logged. */
  onError?: (error: unknown, message: QueueMessage<T>) => void;
  /** Closes the consumer. */
  signal?: AbortSignal;
}

export interface Subscription<Item> extends AsyncIterable<Item>, AsyncDisposable {
  /** As granted, or 0 if the subscription covers no queue. */
  readonly maxBacklog: number;
  /** Options left out keep their values. Messages already received stay leased and are still yielded. */
  replace(options: ReplaceOptions): Promise<void>;
  /**
   * Ends intake, and returns the leased messages that no loop has been given. Loops then end, but the leases of what
   * they were given stay until `close`.
   */
  stop(): Promise<void>;
  close(): Promise<void>;
}

export interface Consumer extends AsyncDisposable {
  /** Resolves once it has been closed. Rejects with the cause if the server ended it or refused the client. */
  readonly closed: Promise<void>;
  /**
   * Ends intake, returns the messages that no handler has started, and lets the rest finish within the `timeoutMs`
   * that was given to `connect`.
   */
  close(): Promise<void>;
}

export interface ConsumeBatchOptions<T = unknown> extends ConsumeOptions<T> {
  /** The most messages in a batch. `concurrency` and `timeoutMs` count batches. */
  size: number;
  /** How long a batch that is not full waits for more. Default 0. */
  waitMs?: number;
}

export interface ResultOptions {
  /** Is given each value that the handler reports with `progress`. */
  // biome-ignore lint/suspicious/noExplicitAny: only the caller knows what its handler reports.
  onProgress?: (value: any) => void;
  /** Gives up waiting, with `aborted`. The job goes on. */
  signal?: AbortSignal;
}
