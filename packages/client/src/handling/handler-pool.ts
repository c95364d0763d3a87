import { type Cause, MillraceError } from '@millrace/base';
import type { Handlers } from '../receiving/copies.ts';
import type { Feed } from '../receiving/feed.ts';
import type { FeedContext } from '../receiving/feed-context.ts';
import type { LeasedMessage } from '../receiving/leased-message.ts';
import { NO_ATTEMPT } from '../settling/cancel-options.ts';
import { causeOf } from '../settling/cause.ts';
import type { QueueMessage } from '../types/messages.ts';
import { deferred, ignore } from '../waiting.ts';
import { RetryPacer } from './retry-pacer.ts';

export interface HandlerSettings<T> {
  handler: (message: QueueMessage<T>) => unknown;
  onError: (error: unknown, message: QueueMessage<T>) => void;
  concurrency: number;
  /** How long one handler may take. */
  timeoutMs: number | undefined;
}

/** Waits for one async handler at a time. It is used again, so that a message costs no closures. */
interface Slot<T> {
  message: LeasedMessage<T> | undefined;
  cancelTimer(): void;
  returned(result: unknown): void;
  threw(error: unknown): void;
  timedOut(): void;
}

/** Runs a handler on each message of a feed, and settles the message by how the handler ends. It starts paused. */
export class HandlerPool<T> implements Handlers {
  readonly #context: FeedContext;
  readonly #feed: Feed;
  readonly #settings: HandlerSettings<T>;
  readonly #pacer: RetryPacer;
  readonly #slots = new Set<Slot<T>>();
  readonly #freeSlots: Slot<T>[] = [];
  readonly #finished = deferred();
  /** Copies that wait for the handler of an earlier delivery. */
  #heldBack: LeasedMessage<T>[] = [];
  /** The running messages that had lost their lease when the feed's count of losses was `#losses`. */
  #overruns = new Set<LeasedMessage<T>>();
  #losses = 0;
  #running = 0;
  #paused = true;
  #onIdle = ignore;

  constructor(context: FeedContext, feed: Feed, settings: HandlerSettings<T>) {
    this.#context = context;
    this.#feed = feed;
    this.#settings = settings;
    this.#pacer = new RetryPacer(context);
    feed.onReadable = () => this.#run();
    feed.backlog.toWithhold = () => this.#countUnleased();
    void feed.ended.then(() => this.#pacer.stop());
    void this.finished.then(context.copies.add(this));
  }

  /** Resolves once no handler is running and none will start. */
  get finished(): Promise<void> {
    return this.#finished.promise;
  }

  running(): LeasedMessage<T>[] {
    return [...this.#slots].flatMap(({ message }) => (message ? [message] : []));
  }

  wake(): void {
    if (this.#heldBack.length > 0) this.#context.clock.defer(() => this.#run());
  }

  pause(): void {
    this.#paused = true;
  }

  resume(): void {
    this.#paused = false;
    this.#run();
  }

  /** Sends back what it keeps with no handler on it. Without `canReturn`, the copies wait for the unsubscribe. */
  letGo(canReturn: boolean): void {
    this.#pacer.stop();
    for (const copy of this.#heldBack.splice(0)) if (canReturn && isOnOffer(copy)) copy.cancelIfHeld(NO_ATTEMPT);
  }

  dropTimeouts(): void {
    for (const slot of this.#slots) slot.cancelTimer();
  }

  idle(): Promise<void> {
    return new Promise((resolve) => {
      if (this.#running === 0) resolve();
      else this.#onIdle = resolve;
    });
  }

  #run(): void {
    const { copies } = this.#context;
    while (!this.#paused && this.#running < this.#settings.concurrency) {
      const freed = this.#heldBack.length > 0 ? this.#takeHeldBack() : undefined;
      const message = freed ?? (this.#feed.take() as LeasedMessage<T> | undefined);
      if (!message) break;
      if (copies.mustWait(message)) this.#heldBack.push(message);
      else this.#handle(message);
    }
    this.#feed.fitBacklog();
    if (this.#running > 0) return;
    this.#onIdle();
    if (this.#feed.isExhausted) this.#finished.resolve();
  }

  /** Counts the handlers that fill a slot with no lease, neither their own nor a copy's. */
  #countUnleased(): number {
    if (this.#losses !== this.#feed.leases.losses) {
      this.#losses = this.#feed.leases.losses;
      this.#overruns = new Set(this.running().filter(hasLostLease));
    }
    if (this.#overruns.size === 0) return 0;
    return [...this.#overruns].filter((message) => hasLostLease(message) && !this.#context.copies.hasCopy(message))
      .length;
  }

  #takeHeldBack(): LeasedMessage<T> | undefined {
    this.#heldBack = this.#heldBack.filter(isOnOffer);
    if (this.#feed.leases.isUnconfirmed) return undefined;
    const position = this.#heldBack.findIndex((copy) => !this.#context.copies.mustWait(copy));
    return position === -1 ? undefined : this.#heldBack.splice(position, 1)[0];
  }

  #handle(message: LeasedMessage<T>): void {
    const { handler, timeoutMs } = this.#settings;
    this.#running++;
    let result: unknown;
    try {
      result = handler(message);
      if (typeof (result as PromiseLike<unknown> | undefined)?.then === 'function') {
        const slot = this.#freeSlots.pop() ?? this.#makeSlot();
        Promise.resolve(result).then(slot.returned, slot.threw);
        slot.message = message;
        if (timeoutMs !== undefined) slot.cancelTimer = this.#context.clock.after(timeoutMs, slot.timedOut);
        return;
      }
    } catch (error) {
      this.#failed(message, error);
      return;
    }
    this.#succeeded(message, result);
  }

  #makeSlot(): Slot<T> {
    const free = (): void => {
      slot.cancelTimer();
      slot.message = undefined;
      this.#freeSlots.push(slot);
      this.#run();
    };
    const slot: Slot<T> = {
      message: undefined,
      cancelTimer: ignore,
      returned: (result) => {
        if (!slot.message) return;
        this.#succeeded(slot.message, result);
        free();
      },
      threw: (error) => {
        if (!slot.message) return;
        this.#failed(slot.message, error);
        free();
      },
      // The handler may yet call this slot, so it is not used again.
      timedOut: () => {
        const message = slot.message!;
        slot.message = undefined;
        this.#slots.delete(slot);
        this.#abandon(message);
        this.#run();
      },
    };
    this.#slots.add(slot);
    return slot;
  }

  #succeeded(message: LeasedMessage<T>, result: unknown): void {
    message.succeed(this.#pacer, result);
    this.#ended(message);
  }

  #failed(message: LeasedMessage<T>, error: unknown, isOwnFault = !message.isWatched): void {
    callOnError(this.#settings.onError, error, message);
    const cause = causeOf(error);
    const wasTold = message.fail(cause, this.#pacer);
    this.#ended(message, isOwnFault && !wasTold ? cause : undefined);
  }

  #ended(message: LeasedMessage<T>, untoldFailure?: Cause): void {
    this.#context.copies.handlerEnded(message, untoldFailure);
    if (this.#overruns.size > 0) this.#overruns.delete(message);
    this.#running--;
  }

  #abandon(message: LeasedMessage<T>): void {
    const error = timedOutError(this.#settings.timeoutMs!);
    message.abandon(error, () => this.#failed(message, error, true));
  }
}

function isOnOffer({ delivered: { leases, index } }: LeasedMessage<unknown>): boolean {
  return leases.isOnOffer(index);
}

function hasLostLease({ delivered: { leases, index } }: LeasedMessage<unknown>): boolean {
  return leases.isLost(index);
}

export function callOnError<T>(onError: HandlerSettings<T>['onError'], error: unknown, message: QueueMessage<T>): void {
  // The executor runs at once, so onError may settle the message itself. The promise catches an async one too.
  new Promise((resolve) => resolve(onError(error, message))).catch((thrown) => {
    console.error('millrace: onError threw:', thrown);
  });
}

export function timedOutError(timeoutMs: number): MillraceError {
  return new MillraceError('timed_out', `The handler did not finish within its timeoutMs of ${timeoutMs}.`);
}
