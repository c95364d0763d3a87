import { type Clock, MillraceError } from '@millrace/base';
import type { QueueSpec } from '@millrace/catalog';
import type { Selection, ServerEvent, Status, Trace, Welcome } from '@millrace/protocol';
import { abortedError, checkSignal, onAbort } from './abort.ts';
import { asyncDispose } from './async-dispose.ts';
import { checkOptions, checkTopic } from './checks.ts';
import { Link, type LinkSettings } from './connection/link.ts';
import { type ConsumePlan, planConsume, planConsumeBatch } from './handling/consume-options.ts';
import { FeedConsumer } from './handling/feed-consumer.ts';
import { askStatus, askTrace, listMessages } from './inspection/inspect.ts';
import { redrive } from './inspection/mend.ts';
import { Listeners } from './listeners.ts';
import type { Platform } from './platform.ts';
import { QueueHandle, type QueueOwner } from './queue-handle.ts';
import { Copies } from './receiving/copies.ts';
import type { Feed } from './receiving/feed.ts';
import type { FeedContext } from './receiving/feed-context.ts';
import { FeedSubscription } from './receiving/feed-subscription.ts';
import { Feeds } from './receiving/feeds.ts';
import { SELECTION_OPTIONS, selectTopic, toQuery, toSelection } from './receiving/selection.ts';
import { AwaitedResults } from './results/awaited.ts';
import { backup } from './sending/backup.ts';
import { Outbox, type OutboxSettings } from './sending/outbox.ts';
import { publishAll } from './sending/publish-all.ts';
import type { PublishMode, Watch } from './sending/publish-batch.ts';
import { Publisher } from './sending/publisher.ts';
import { requireCurrentServer } from './sending/request.ts';
import { listSchedules, schedule, unschedule } from './sending/schedules.ts';
import { sowDelete } from './sending/sow-delete.ts';
import type { SeqsByEpoch } from './settling/settle-bookmarks.ts';
import { Settler } from './settling/settler.ts';
import { Tracing } from './tracing/tracing.ts';
import type {
  BackupChunk,
  Client,
  ClientEvent,
  RedriveOptions,
  RedriveResult,
  SowDeleteTarget,
} from './types/client.ts';
import type { StatusOptions } from './types/listing.ts';
import type { Entry, Message, PublishOptions, PublishResult, QueueMessage } from './types/messages.ts';
import type { Queue } from './types/queue.ts';
import type {
  ConsumeBatchOptions,
  ConsumeOptions,
  Consumer,
  SowOptions,
  SubscribeOptions,
  Subscription,
} from './types/reading.ts';
import type { Schedule, ScheduleSpec } from './types/schedules.ts';
import type { Telemetry } from './types/telemetry.ts';
import { deferred, runWithin } from './waiting.ts';
import { Warnings } from './warnings.ts';

const SUBSCRIBE_OPTIONS = [...SELECTION_OPTIONS, 'signal'];

/** Joins the link, the sending side and the subscriptions behind the public interface. */
export class MillraceClient implements Client {
  readonly #platform: Platform;
  readonly #clock: Clock;
  readonly #timeoutMs: number;
  readonly #tracing: Tracing | undefined;
  readonly #awaited: AwaitedResults;
  readonly #link: Link;
  readonly #outbox: Outbox;
  readonly #publisher: Publisher;
  readonly #feedContext: FeedContext;
  readonly #listeners: Listeners;
  readonly #feeds: Feeds;
  readonly #consumers = new Set<Consumer & { dropTimeouts(): void }>();
  readonly #opened = deferred();
  readonly #queueOwner: QueueOwner = {
    openOutbox: () => this.#openOutbox(),
    messages: (queue, options) => listMessages(this.#feedContext, queue, options),
    publishToQueue: (name, data, options) => this.#publish(name, data, options, 'queuesOnly'),
    consume: (queue, handler, options) => this.consume(queue, handler, options),
    consumeBatch: (queue, handler, options) => this.consumeBatch(queue, handler, options),
    result: (queue, bookmark, options) => this.#awaited.result(queue, bookmark, options),
  };
  #everConnected = false;
  #closed: Promise<void> | undefined;
  /** Set once no more writes are taken. Until then, the handlers of a closing client may still publish. */
  #stoppedBy: MillraceError | undefined;

  constructor(platform: Platform, settings: LinkSettings & OutboxSettings & { telemetry: Telemetry | undefined }) {
    const { clock } = platform;
    const { messageType, telemetry } = settings;
    const tracing = telemetry && new Tracing(telemetry, () => this.#link.address);
    this.#tracing = tracing;
    this.#platform = platform;
    this.#clock = clock;
    this.#listeners = new Listeners(platform);
    this.#timeoutMs = settings.timeoutMs;
    this.#link = new Link(platform, settings, {
      connected: (welcome) => this.#connected(welcome),
      received: (event) => this.#received(event),
      unblocked: () => this.#feeds.unblocked(),
      disconnected: (error) => this.#disconnected(error),
      refused: (error) => this.#refused(error),
    });
    const warnings = new Warnings((warning) => this.#listeners.emit('warning', warning));
    const outbox = new Outbox(clock, this.#link, settings, warnings);
    this.#outbox = outbox;
    // The publisher seals first, so that an ack never overtakes a publish that came before it.
    this.#publisher = new Publisher(outbox, messageType);
    const settler = new Settler(outbox, (error) => this.#listeners.emit('error', error));
    this.#feedContext = { clock, outbox, settler, copies: new Copies(settler), warnings, messageType, tracing };
    this.#awaited = new AwaitedResults(outbox, messageType);
    this.#feeds = new Feeds(this.#feedContext);
  }

  async open(signal: AbortSignal | undefined): Promise<void> {
    this.#link.dial();
    const timeoutMs = this.#timeoutMs;
    const cancelTimer = this.#clock.after(timeoutMs, () => this.#stop(this.#link.unreachableError(timeoutMs)));
    const stopListening = onAbort(signal, (aborted) => {
      const message = `Connecting was aborted by its signal. Tried ${this.#link.describeFailures()}.`;
      this.#stop(new MillraceError('aborted', message, { cause: aborted.reason }));
    });
    try {
      await this.#opened.promise;
    } finally {
      cancelTimer();
      stopListening();
    }
  }

  async defineQueue<T, R>(name: string, spec?: QueueSpec): Promise<Queue<T, R>> {
    return new QueueHandle<T, R>(this.#queueOwner, name).define(spec);
  }

  queue<T, R>(name: string): Queue<T, R> {
    return new QueueHandle(this.#queueOwner, name);
  }

  publish(topic: string, data: unknown, options?: PublishOptions): Promise<PublishResult> {
    return this.#publish(topic, data, options, 'plain');
  }

  deltaPublish(topic: string, data: unknown, options?: PublishOptions): Promise<PublishResult> {
    return this.#publish(topic, data, options, 'delta');
  }

  async publishAll(entries: Entry[]): Promise<PublishResult[]> {
    const send = (all: Entry[]): Promise<PublishResult[]> =>
      publishAll(this.#openOutbox(), this.#feedContext.messageType, all);
    return this.#tracing ? this.#tracing.publishAll(entries, send) : send(entries);
  }

  async schedule(name: string, spec: ScheduleSpec): Promise<void> {
    return schedule(this.#openOutbox(), this.#feedContext.messageType, name, spec);
  }

  async unschedule(name: string): Promise<void> {
    return unschedule(this.#openOutbox(), name);
  }

  async schedules(): Promise<Schedule[]> {
    return listSchedules(this.#openOutbox(), this.#feedContext.messageType);
  }

  #publish(
    topic: string,
    data: unknown,
    options: PublishOptions | undefined,
    mode: PublishMode,
  ): Promise<PublishResult> {
    if (!this.#tracing) return this.#send(topic, data, options, mode);
    return this.#tracing.publish(topic, options, (carrying, watch) => this.#send(topic, data, carrying, mode, watch));
  }

  // Not async, which would cost a second promise for each message.
  #send(
    topic: string,
    data: unknown,
    options: PublishOptions | undefined,
    mode: PublishMode,
    watch?: Watch,
  ): Promise<PublishResult> {
    try {
      if (this.#stoppedBy) throw this.#stoppedBy;
      // An older server would take a message for a queue that does not exist.
      if (mode === 'queuesOnly') requireCurrentServer(this.#outbox, "a queue's publish()");
      return this.#publisher.publish(topic, data, options, mode, watch);
    } catch (error) {
      return watch ? watch(Promise.reject(error)) : Promise.reject(error);
    }
  }

  async consume<T>(
    queue: string,
    handler: (message: QueueMessage<T>) => unknown,
    options: ConsumeOptions<T> = {},
  ): Promise<Consumer> {
    return this.#consume(queue, planConsume({ platform: this.#platform, tracing: this.#tracing }, handler, options));
  }

  async consumeBatch<T>(
    queue: string,
    handler: (messages: QueueMessage<T>[]) => unknown,
    options: ConsumeBatchOptions<T>,
  ): Promise<Consumer> {
    // An older server would let one bad message take its whole batch to the dead letters.
    requireCurrentServer(this.#outbox, 'consumeBatch');
    const plan = planConsumeBatch({ platform: this.#platform, tracing: this.#tracing }, handler, options);
    return this.#consume(queue, plan);
  }

  async #consume<T>(queue: string, plan: ConsumePlan<T>): Promise<Consumer> {
    const { filter, concurrency, maxBacklog, signal } = plan;
    const selection = { topic: checkTopic(queue), queuesOnly: true, ...toSelection({ filter, maxBacklog }) };
    const feed = this.#addFeed(selection, signal, true);
    const consumer = new FeedConsumer(this.#feedContext, feed, {
      closeTimeoutMs: this.#timeoutMs,
      onFailure: (error, isAwaited) => this.#consumerFailed(error, isAwaited),
      ...plan,
    });
    await this.#openFeed(feed, signal, consumer);
    this.#consumers.add(consumer);
    void consumer.finished.then(() => this.#consumers.delete(consumer));
    consumer.start();
    if (this.#closed) void consumer.close();
    if (concurrency > maxBacklog) this.#feedContext.warnings.concurrencyCapped(queue, concurrency, maxBacklog);
    return consumer;
  }

  #consumerFailed(error: MillraceError, isAwaited: boolean): void {
    const isHeard = this.#listeners.has('error');
    // A worker with nothing left to do exits, and its supervisor would take that for success.
    if (!isHeard && !isAwaited) this.#platform.markFailed?.();
    if (error !== this.#stoppedBy && (isHeard || !isAwaited)) this.#listeners.emit('error', error);
  }

  /** The overloads of `Client.subscribe` say which item goes with which options. */
  async subscribe<Item>(topic: string | RegExp, options: SubscribeOptions = {}): Promise<Subscription<Item>> {
    checkOptions('subscribe', options, SUBSCRIBE_OPTIONS);
    const feed = this.#addFeed({ ...selectTopic(topic), ...toSelection(options) }, options.signal, false);
    const subscription = new FeedSubscription<Item>(feed, () => this.#closed !== undefined);
    await this.#openFeed(feed, options.signal, subscription);
    if (this.#closed) stopLeasing(feed);
    if (typeof topic === 'string' && feed.maxBacklog === 0) this.#feedContext.warnings.ifPattern(topic);
    return subscription;
  }

  sow<T>(topic: string, options: SowOptions = {}): AsyncIterable<Message<T> & { key: string }> {
    return { [Symbol.asyncIterator]: () => this.#query<T>(topic, options) };
  }

  async *#query<T>(topic: string, options: SowOptions): AsyncGenerator<Message<T> & { key: string }> {
    const selection = toQuery(topic, options);
    const { signal } = options;
    const feed = this.#addFeed(selection, signal, false);
    const records = new FeedSubscription<Message<T> & { key: string }>(feed, () => this.#closed !== undefined);
    await this.#openFeed(feed, signal, records);
    for await (const record of records) {
      checkSignal(signal);
      yield record;
    }
    // A result that was cut short must not pass for a whole one.
    if (!feed.wasClosed) return;
    checkSignal(signal);
    throw this.#stoppedBy ?? closedError();
  }

  async sowDelete(topic: string, which: SowDeleteTarget): Promise<{ count: number }> {
    const onSettled = (groups: SeqsByEpoch): void => {
      for (const feed of this.#feeds.values()) feed.leases.settle(topic, groups);
    };
    return sowDelete(this.#openOutbox(), topic, which, onSettled);
  }

  async redrive(queue: string, options: RedriveOptions = {}): Promise<RedriveResult> {
    return redrive(this.#openOutbox(), queue, options);
  }

  async trace(bookmark: string): Promise<Trace> {
    return askTrace(this.#openOutbox(), bookmark);
  }

  async status(options: StatusOptions = {}): Promise<Status> {
    return askStatus(this.#openOutbox(), options);
  }

  async *backup(): AsyncIterable<BackupChunk> {
    yield* backup(this.#openOutbox());
  }

  on(event: ClientEvent | 'warning', listener: (detail: never) => void): () => void {
    return this.#listeners.add(event, listener);
  }

  flush(): Promise<void> {
    return this.#outbox.flush();
  }

  close(): Promise<void> {
    this.#closed ??= runWithin(this.#clock, this.#timeoutMs, [
      () => {
        const closing = [...this.#consumers].map((consumer) => consumer.close());
        if (closing.length > 0) for (const feed of this.#feeds.values()) stopLeasing(feed);
        return Promise.all(closing);
      },
      () => {
        this.#stoppedBy ??= closedError();
        for (const feed of this.#feeds.values()) void feed.close(this.#stoppedBy);
        return this.#outbox.drain();
      },
      () => {
        this.#outbox.seal();
        this.#outbox.send();
        return this.#link.leave();
      },
    ]).then(() => {
      this.#stop(closedError());
      for (const consumer of this.#consumers) consumer.dropTimeouts();
    });
    return this.#closed;
  }

  [asyncDispose](): Promise<void> {
    return this.close();
  }

  #openOutbox(): Outbox {
    if (this.#stoppedBy) throw this.#stoppedBy;
    return this.#outbox;
  }

  #addFeed(selection: Selection, signal: AbortSignal | undefined, isConsumed: boolean): Feed {
    if (this.#closed || this.#stoppedBy) throw this.#stoppedBy ?? closedError();
    checkSignal(signal);
    return this.#feeds.add(selection, isConsumed);
  }

  async #openFeed(feed: Feed, signal: AbortSignal | undefined, reader: { close(): Promise<void> }): Promise<void> {
    let isOpen = false;
    void feed.ended.then(onAbort(signal, (aborted) => (isOpen ? reader.close() : feed.close(abortedError(aborted)))));
    await feed.open();
    isOpen = true;
  }

  #connected(welcome: Welcome): void {
    this.#everConnected = true;
    this.#outbox.seal();
    this.#outbox.resume(welcome);
    this.#feeds.reconnected();
    this.#awaited.reconnected();
    this.#opened.resolve();
    this.#listeners.emit('connected');
  }

  #received(event: ServerEvent): void {
    if (event.op === 'ok' || (event.op === 'error' && event.id !== undefined)) this.#outbox.answer(event);
    else if (event.op === 'outcome' || event.op === 'progress') this.#awaited.receive(event);
    else this.#feeds.receive(event);
  }

  #disconnected(error: MillraceError): void {
    this.#outbox.suspend(error);
    this.#feeds.disconnected();
    this.#listeners.emit('disconnected', error);
  }

  #refused(error: MillraceError): void {
    this.#stop(error);
    if (this.#everConnected) this.#listeners.emit('error', error);
  }

  #stop(error: MillraceError): void {
    this.#stoppedBy ??= error;
    this.#link.destroy();
    this.#outbox.close(error);
    for (const feed of this.#feeds.values()) feed.end(error);
    this.#awaited.close(error);
    this.#opened.reject(error);
  }
}

/** A subscription to a topic goes on, since a handler that is finishing may be waiting for a message on it. */
function stopLeasing(feed: Feed): void {
  if (feed.maxBacklog > 0 && feed.canStop) void feed.stop();
}

function closedError(): MillraceError {
  return new MillraceError('closed', 'The client is closed. Call connect() for a new one.');
}
