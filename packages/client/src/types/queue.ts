import type { QueueSpec } from '@millrace/catalog';
import type { Group } from '@millrace/protocol';
import type { GroupsOptions, Listed, MessagesOptions, Which } from './listing.ts';
import type { Outcome, PublishOptions, QueueMessage } from './messages.ts';
import type { ConsumeBatchOptions, ConsumeOptions, Consumer, ResultOptions } from './reading.ts';

/**
 * One queue, whose messages are of type `T` and whose results are of type `R`. Each call is refused with `not_a_queue`
 * if there is no such queue.
 */
export interface Queue<T = unknown, R = void> {
  readonly name: string;

  /** Resolves once the message is on disk. */
  publish(data: T, options?: PublishOptions): Promise<{ bookmark: string; duplicate?: true }>;

  /** Acks when the handler returns, cancels when it throws, and keeps its leases alive meanwhile. */
  consume(
    handler: (message: QueueMessage<T>) => Returned<R> | Promise<Returned<R>>,
    options?: ConsumeOptions<T>,
  ): Promise<Consumer>;

  /**
   * The same for up to `size` messages at a time. A return acks, and a throw cancels, those that the handler has not
   * settled. A message that has failed before comes alone, so that it takes no other to the dead letters.
   */
  consumeBatch(handler: (messages: QueueMessage<T>[]) => unknown, options: ConsumeBatchOptions<T>): Promise<Consumer>;

  /** Publishes with `keepResult`, and waits for the result. */
  request(data: T, options?: PublishOptions & ResultOptions): Promise<R>;

  /** Waits for a kept result. Rejects with `job_failed` if the message is dropped or removed, or with `no_result`. */
  result(bookmark: string, options?: ResultOptions): Promise<R>;

  /** Nothing is delivered until `resume`. Publishes are taken, and leases stand. */
  pause(): Promise<void>;
  resume(): Promise<void>;

  /** Its messages, oldest first, a page at a time. It leases nothing. */
  messages(options?: MessagesOptions): AsyncIterable<Listed<T>>;
  /** Counts its messages by the value of an expression, such as `/tenant` or `HEADER('millrace-last-error')`. */
  groups(by: string, options?: GroupsOptions): Promise<{ groups: Group[]; count: number }>;
  /** Takes messages out, in any state. A handler that is running one has its signal aborted. */
  remove(which: Which): Promise<{ count: number }>;
  /** Ends the delay of messages, such as the wait before a retry. */
  runNow(which: Which): Promise<{ count: number }>;

  /** Every setting, as it now stands. */
  spec(): Promise<Required<QueueSpec>>;

  /** Ends its subscriptions. A queue that has messages is refused with `not_empty`, unless `force` is set. */
  delete(options?: { force?: boolean }): Promise<void>;
}

/** What a handler may return: its result, or anything if it has none. One that settles its message itself needs none. */
// biome-ignore lint/suspicious/noConfusingVoidType: a handler with no return statement gives void.
type Returned<R> = [R] extends [void] ? unknown : R | Outcome | void;
