import type { MillraceError } from '@millrace/base';
import { asyncDispose } from '../async-dispose.ts';
import type { Feed } from '../receiving/feed.ts';
import type { FeedContext } from '../receiving/feed-context.ts';
import type { Consumer } from '../types/reading.ts';
import { deferred, ignore, runWithin } from '../waiting.ts';
import type { Batcher } from './batcher.ts';
import { HandlerPool, type HandlerSettings } from './handler-pool.ts';

interface ConsumerSettings<T> extends HandlerSettings<T> {
  closeTimeoutMs: number;
  batcher?: Batcher<T>;
  /** Hears of an end that was not asked for. `isAwaited` says whether the application has taken `closed`. */
  onFailure(error: MillraceError, isAwaited: boolean): void;
}

/** The life of a consumer: how it starts, how it stops, and who hears of its end. */
export class FeedConsumer<T> implements Consumer {
  readonly #context: FeedContext;
  readonly #feed: Feed;
  readonly #settings: ConsumerSettings<T>;
  readonly #handlers: HandlerPool<T>;
  readonly #end = deferred();
  #isAwaited = false;
  #closing: Promise<void> | undefined;

  constructor(context: FeedContext, feed: Feed, settings: ConsumerSettings<T>) {
    this.#context = context;
    this.#feed = feed;
    this.#settings = settings;
    this.#handlers = new HandlerPool(context, feed, settings);
    this.#end.promise.catch(ignore);
  }

  get closed(): Promise<void> {
    this.#isAwaited = true;
    return this.#end.promise;
  }

  /** Resolves once no handler is running and none will start. */
  get finished(): Promise<void> {
    return this.#handlers.finished;
  }

  /** Starts on a later turn, so that the application already has what `consume` returned. */
  start(): void {
    this.#context.clock.defer(() => {
      if (!this.#closing) this.#handlers.resume();
      void this.#feed.ended.then(() => this.#reportEnd());
    });
  }

  close(): Promise<void> {
    if (this.#closing) return this.#closing;
    const feed = this.#feed;
    const handlers = this.#handlers;
    const canStop = feed.canStop;
    handlers.pause();
    this.#settings.batcher?.close();
    const stopped = feed.stop();
    handlers.letGo(canStop);
    this.#closing = runWithin(this.#context.clock, this.#settings.closeTimeoutMs, [
      () => stopped,
      // Unsubscribing returns every lease, so the running handlers finish first. A stopped feed has only at-most-once
      // messages left to give, and their handlers may need their leases too.
      () => {
        if (canStop) handlers.resume();
        return handlers.idle();
      },
      () => feed.close(),
      // What is left to take is at-most-once, and would be lost if it were not handled here.
      () => {
        handlers.resume();
        return handlers.finished;
      },
    ]).then(() => (feed.error ? this.#end.reject(feed.error) : this.#end.resolve()));
    return this.#closing;
  }

  [asyncDispose](): Promise<void> {
    return this.close();
  }

  /** For a client that has closed, which must not keep its process alive for a handler that hangs. */
  dropTimeouts(): void {
    this.#handlers.dropTimeouts();
    this.#settings.batcher?.dropTimeouts();
  }

  #reportEnd(): void {
    const { error } = this.#feed;
    if (!error) return;
    this.#end.reject(error);
    this.#settings.onFailure(error, this.#isAwaited);
  }
}
