import type { Clock } from '@millrace/protocol';
import { asyncDispose } from '../async-dispose.ts';
import { cancelBecause } from '../sending/cancel-options.ts';
import type { Consumer, QueueMessage } from '../types.ts';
import { deferred, ignore, runWithin } from '../waiting.ts';
import type { Feed } from './feed.ts';
import type { LeasedMessage } from './leased-message.ts';

interface ConsumerSettings<T> {
  handler: (message: QueueMessage<T>) => unknown;
  onError: (error: unknown, message: QueueMessage<T>) => void;
  concurrency: number;
  timeoutMs: number;
}

/** Waits for one async handler at a time. It is used again, so that a message costs no closures. */
interface Slot<T> {
  message: LeasedMessage<T> | undefined;
  returned(): void;
  threw(error: unknown): void;
}

/** Runs a handler on each message of a feed, and settles the message by how the handler ends. */
export class FeedConsumer<T> implements Consumer {
  readonly #clock: Clock;
  readonly #feed: Feed;
  readonly #settings: ConsumerSettings<T>;
  readonly #freeSlots: Slot<T>[] = [];
  readonly #finished = deferred();
  #running = 0;
  #paused = true;
  #onIdle = ignore;
  #closed: Promise<void> | undefined;

  constructor(clock: Clock, feed: Feed, settings: ConsumerSettings<T>) {
    this.#clock = clock;
    this.#feed = feed;
    this.#settings = settings;
    feed.onReadable = () => this.#run();
  }

  /** Resolves once no handler is running and none will start. */
  get finished(): Promise<void> {
    return this.#finished.promise;
  }

  /** Starts on a later turn, so that the first handler can already use what `consume` returned. */
  start(): void {
    this.#clock.defer(() => {
      if (!this.#closed) this.#resume();
    });
  }

  close(): Promise<void> {
    this.#closed ??= runWithin(this.#clock, this.#settings.timeoutMs, [
      // Unsubscribing returns every lease, so the running handlers finish first.
      () => this.#pause(),
      () => this.#feed.close(),
      // What is left to take is at-most-once, and would be lost if it were not handled here.
      () => {
        this.#resume();
        return this.finished;
      },
    ]);
    return this.#closed;
  }

  [asyncDispose](): Promise<void> {
    return this.close();
  }

  #pause(): Promise<void> {
    this.#paused = true;
    return new Promise((resolve) => {
      if (this.#running === 0) resolve();
      else this.#onIdle = resolve;
    });
  }

  #resume(): void {
    this.#paused = false;
    this.#run();
  }

  #run(): void {
    while (!this.#paused && this.#running < this.#settings.concurrency) {
      const message = this.#feed.take();
      if (!message) break;
      this.#handle(message as LeasedMessage<T>);
    }
    if (this.#running > 0) return;
    this.#onIdle();
    if (this.#feed.isExhausted) this.#finished.resolve();
  }

  #handle(message: LeasedMessage<T>): void {
    const { handler } = this.#settings;
    this.#running++;
    try {
      const result = handler(message);
      if (typeof (result as PromiseLike<unknown> | undefined)?.then === 'function') {
        const slot = this.#freeSlots.pop() ?? this.#makeSlot();
        slot.message = message;
        Promise.resolve(result).then(slot.returned, slot.threw);
        return;
      }
    } catch (error) {
      this.#failed(message, error);
      return;
    }
    this.#succeeded(message);
  }

  #makeSlot(): Slot<T> {
    const free = (): void => {
      slot.message = undefined;
      this.#freeSlots.push(slot);
      this.#run();
    };
    const slot: Slot<T> = {
      message: undefined,
      returned: () => {
        this.#succeeded(slot.message!);
        free();
      },
      threw: (error) => {
        this.#failed(slot.message!, error);
        free();
      },
    };
    return slot;
  }

  #succeeded(message: LeasedMessage<T>): void {
    message.conclude('ack');
    this.#running--;
  }

  #failed(message: LeasedMessage<T>, error: unknown): void {
    const { onError } = this.#settings;
    // The executor runs at once, so onError may settle the message itself. The promise catches an async one too.
    new Promise((resolve) => resolve(onError(error, message))).catch((thrown) => {
      console.error('millrace: onError threw:', thrown);
    });
    message.conclude('cancel', cancelBecause(error));
    this.#running--;
  }
}

export function logHandlerError(error: unknown, message: QueueMessage): void {
  console.error(`millrace: the handler for ${message.topic} failed on message ${message.bookmark}:`, error);
}
