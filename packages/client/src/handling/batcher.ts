import type { Clock } from '@millrace/base';
import type { LeasedMessage } from '../receiving/leased-message.ts';
import type { QueueMessage } from '../types/messages.ts';
import { type Deferred, deferred, ignore } from '../waiting.ts';
import { timedOutError } from './handler-pool.ts';

interface BatchSettings<T> {
  handler(messages: QueueMessage<T>[]): unknown;
  size: number;
  waitMs: number;
  concurrency: number;
  timeoutMs: number | undefined;
  /** Hears once of each message of a batch that fails, and may settle it. */
  onError(error: unknown, message: QueueMessage<T>, batch: QueueMessage<T>[]): void;
}

interface Member<T> {
  readonly message: LeasedMessage<T>;
  readonly done: Deferred<void>;
  readonly sinceMs: number;
}

/** What a message that lost its lease before its batch began is failed with. */
const NOT_RUN = new Error('The lease was lost before the batch began.');

/**
 * Gathers messages into batches. To a `HandlerPool` each message is a handler that lasts as long as its batch, so
 * leases, copies and closing work as they do for single messages.
 */
export class Batcher<T> {
  readonly #clock: Clock;
  readonly #settings: BatchSettings<T>;
  /** Each cancels the timeout of a running batch. */
  readonly #timeouts = new Set<() => void>();
  #waiting: Member<T>[] = [];
  #running = 0;
  #cancelWait: (() => void) | undefined;
  #isScheduled = false;
  #isClosing = false;

  constructor(clock: Clock, settings: BatchSettings<T>) {
    this.#clock = clock;
    this.#settings = settings;
  }

  /** Settles when the message's batch does. */
  readonly handle = (message: QueueMessage<T>): Promise<void> => {
    const member = { message: message as LeasedMessage<T>, done: deferred(), sinceMs: this.#clock.monotonicMs() };
    this.#waiting.push(member);
    this.#schedule();
    return member.done.promise;
  };

  /** No more will come, so no batch waits to be full. */
  close(): void {
    this.#isClosing = true;
    this.#schedule();
  }

  dropTimeouts(): void {
    for (const cancel of this.#timeouts) cancel();
  }

  /** At the end of this turn, so that the messages of one delivery share a batch. */
  #schedule(): void {
    if (this.#isScheduled) return;
    this.#isScheduled = true;
    this.#clock.defer(() => {
      this.#isScheduled = false;
      this.#startBatches();
    });
  }

  #startBatches(): void {
    const { size, waitMs, concurrency } = this.#settings;
    this.#cancelWait?.();
    this.#waiting = this.#waiting.filter(({ message, done }) => !message.signal.aborted || void done.reject(NOT_RUN));
    while (this.#waiting[0] && this.#running < concurrency) {
      // A message that has failed before goes alone, so that it is plain whether the fault is its own.
      const retry = this.#waiting.findIndex(({ message }, index) => index === size || message.deliveryCount > 1);
      const leftMs = this.#waiting[0].sinceMs + waitMs - this.#clock.monotonicMs();
      if (retry === -1 && this.#waiting.length < size && leftMs > 0 && !this.#isClosing) {
        this.#cancelWait = this.#clock.after(leftMs, () => this.#startBatches());
        return;
      }
      void this.#run(this.#waiting.splice(0, retry === -1 ? size : Math.max(1, retry)));
    }
  }

  async #run(members: Member<T>[]): Promise<void> {
    const { handler, timeoutMs, onError } = this.#settings;
    const messages = members.map(({ message }) => message);
    const timeout = deferred();
    let hasTimedOut = false;
    const abandon = (): void => {
      const error = timedOutError(timeoutMs!);
      hasTimedOut = true;
      // Before the signals abort, or a handler that returns at that would have its batch acked.
      timeout.reject(error);
      for (const message of messages) message.abandon(error, () => onError(error, message, messages));
    };
    const cancelTimer = timeoutMs === undefined ? ignore : this.#clock.after(timeoutMs, abandon);
    this.#timeouts.add(cancelTimer);
    this.#running++;
    if (messages.length > 1) for (const message of messages) message.joinCompany();
    try {
      await Promise.race([handler([...messages]), timeout.promise]);
      for (const { done } of members) done.resolve();
    } catch (error) {
      if (!hasTimedOut) for (const message of messages) onError(error, message, messages);
      for (const { done } of members) done.reject(error);
    }
    cancelTimer();
    this.#timeouts.delete(cancelTimer);
    this.#running--;
    this.#schedule();
  }
}
