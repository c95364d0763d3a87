import {
  type Clock,
  type Delivery,
  formatBookmark,
  type MessageType,
  MillraceError,
  type Ok,
  type OutOfFocus,
  type Selection,
  type Snapshot,
} from '@millrace/protocol';
import type { Call } from '../sending/call.ts';
import type { Outbox } from '../sending/outbox.ts';
import { requestBytes } from '../sending/request-size.ts';
import type { Settler } from '../sending/settler.ts';
import type { Message } from '../types.ts';
import { deferred, ignore } from '../waiting.ts';
import { Inbox, type Notice } from './inbox.ts';
import { LeaseTable } from './lease-table.ts';

/** How long the application may take messages before acks, heartbeats and news of lost leases get their turn. */
const SLICE_MS = 5;

export interface FeedContext {
  clock: Clock;
  outbox: Outbox;
  settler: Settler;
  messageType: MessageType;
}

/** One subscription as the server knows it, carried across connections. An iterator or a consumer reads from it. */
export class Feed {
  readonly leases: LeaseTable;
  maxBacklog = 0;
  /** Why it ended, unless it was closed on purpose. */
  error: MillraceError | undefined;
  /** Called when `take` may have more to give, or the feed has ended. */
  onReadable = ignore;

  readonly #context: FeedContext;
  readonly #sub: number;
  readonly #inbox = new Inbox();
  readonly #ended = deferred();
  /** In a replay, `bookmark` follows the last message received. */
  #selection: Selection;
  #state: 'opening' | 'live' | 'interrupted' | 'ended' = 'opening';
  #closing = false;
  #receivedAny = false;
  /** The first subscribe, or a replace, while it is unanswered. */
  #setup: Call | undefined;
  #sliceStartMs = 0;
  #resting = false;

  constructor(context: FeedContext, sub: number, selection: Selection, keepAlive: boolean) {
    this.#context = context;
    this.#sub = sub;
    this.#selection = selection;
    this.leases = new LeaseTable(context.clock, context.settler, keepAlive);
  }

  /** Resolves once nothing more will arrive. */
  get ended(): Promise<void> {
    return this.#ended.promise;
  }

  get wasClosed(): boolean {
    return this.#closing;
  }

  get isExhausted(): boolean {
    return this.#state === 'ended' && this.#inbox.isEmpty;
  }

  open(): Promise<void> {
    const { promise, resolve, reject } = deferred();
    this.#setup = this.#subscribeCall('setup', resolve, (error) => {
      reject(error);
      if (!this.#closing) this.end(error);
    });
    this.#context.outbox.submit(this.#setup);
    return promise;
  }

  /** The caller must wait for one replace to settle before it starts another. */
  replace(changes: Partial<Selection>): Promise<void> {
    if (this.#closing || this.#state === 'ended') return Promise.reject(this.error ?? closedError());
    const { promise, resolve, reject } = deferred();
    const keepPosition = (changes.bookmark === undefined && this.#selection.bookmark !== undefined) || undefined;
    this.#setup = {
      kind: 'setup',
      bytes: selectionBytes({ ...this.#selection, ...changes }),
      request: (id) => ({ op: 'replace', id, sub: this.#sub, ...this.#selection, ...changes, keepPosition }),
      resolve: (reply) => {
        this.#setup = undefined;
        this.#selection = { ...this.#selection, ...changes };
        this.#accept(keepPosition ? { ...reply, bookmark: undefined } : reply);
        resolve();
      },
      reject: (error) => {
        this.#setup = undefined;
        reject(error);
      },
    };
    this.#context.outbox.submit(this.#setup);
    return promise;
  }

  receive(delivery: Delivery): void {
    if (this.#state === 'ended' || delivery.sizes.length === 0) return;
    const { messageType, settler } = this.#context;
    const leases = delivery.queue === undefined ? undefined : this.leases.add(delivery);
    if (!leases && delivery.seqs && this.#selection.bookmark !== undefined) {
      this.#selection.bookmark = formatBookmark(delivery.epoch!, delivery.seqs.at(-1)!);
    }
    if (this.#closing) this.leases.loseAll('its subscription closed');
    this.#receivedAny = true;
    this.#startSlice();
    const keyed = delivery.keys !== undefined || this.#selection.delta === true;
    this.#inbox.push({ delivery, messageType, settler, leases, keyed });
    this.onReadable();
  }

  notice(event: OutOfFocus | Snapshot): void {
    if (this.#state === 'ended') return;
    this.#startSlice();
    if (event.op === 'snapshot') this.#inbox.pushNotice({ kind: `snapshot-${event.phase}` });
    else for (const key of event.keys) this.#inbox.pushNotice({ kind: 'oof', key, reason: event.reason });
    this.onReadable();
  }

  /** Gives the next message. If it gives none, `onReadable` says when to ask again. */
  take(): Message | Notice | undefined {
    if (this.#resting || this.#inbox.isEmpty) return undefined;
    // The wall clock is the cheaper to read, and a step of it only ends the slice early.
    if (Math.abs(this.#context.clock.wallMs() - this.#sliceStartMs) > SLICE_MS) {
      this.#rest();
      return undefined;
    }
    const message = this.#inbox.take(this.#closing);
    this.#returnCredit();
    return message;
  }

  disconnected(): void {
    if (this.#state === 'live' && this.#selection.query) this.#restartQuery();
    else if (this.#state === 'live') this.#state = 'interrupted';
    this.leases.loseAll('the connection was lost');
  }

  reconnected(): void {
    if (this.#state !== 'interrupted') return;
    const call = this.#subscribeCall('connection', ignore, (error) => {
      if (error.code !== 'connection_lost') this.end(error);
    });
    // A queue goes behind the resent acks, or their messages would come again. A topic goes ahead of the resent
    // publishes, or it would miss them, and any subscription goes ahead of its own replace.
    this.#context.outbox.enqueue(call, this.maxBacklog === 0 || this.#setup !== undefined);
  }

  /** Unsubscribes, behind the acks that are pending. If it was still opening, `open` rejects with `reason`. */
  close(reason = closedError()): Promise<void> {
    if (this.#closing) return this.ended;
    this.#closing = true;
    if (this.#state === 'ended') return this.ended;
    const { outbox } = this.#context;
    if (this.#setup) outbox.withdraw(this.#setup, reason);
    this.leases.loseAll('its subscription closed');
    outbox.submit({
      kind: 'connection',
      bytes: requestBytes(),
      request: (id) => ({ op: 'unsubscribe', id, sub: this.#sub }),
      resolve: () => this.end(),
      reject: () => this.end(),
    });
    return this.ended;
  }

  end(error?: MillraceError): void {
    if (this.#state === 'ended') return;
    this.#state = 'ended';
    if (!this.#closing) this.error = error;
    if (this.#setup) this.#context.outbox.withdraw(this.#setup, error ?? closedError());
    this.leases.loseAll('its subscription ended');
    this.#ended.resolve();
    this.onReadable();
  }

  /** Unlike a subscription, a query waits through an outage only as long as any other call. */
  #restartQuery(): void {
    if (this.#receivedAny) {
      this.end(
        new MillraceError('connection_lost', 'The connection was lost partway through the query. Run it again.'),
      );
      return;
    }
    this.#state = 'opening';
    this.open().catch(ignore);
  }

  #startSlice(): void {
    if (this.#inbox.isEmpty && !this.#resting) this.#sliceStartMs = this.#context.clock.wallMs();
  }

  #subscribeCall(kind: Call['kind'], opened: () => void, reject: (error: MillraceError) => void): Call {
    return {
      kind,
      bytes: selectionBytes(this.#selection),
      request: (id) => ({ op: 'subscribe', id, sub: this.#sub, credit: this.#inbox.openCredit(), ...this.#selection }),
      resolve: (reply) => {
        if (this.#state === 'ended') return;
        if (this.#state === 'opening') this.#setup = undefined;
        this.#state = 'live';
        this.#accept(reply);
        this.#returnCredit();
        opened();
      },
      reject,
    };
  }

  #accept({ maxBacklog = 0, bookmark }: Ok): void {
    this.maxBacklog = maxBacklog;
    if (bookmark !== undefined && this.#selection.bookmark !== undefined) this.#selection.bookmark = bookmark;
  }

  #returnCredit(): void {
    if (this.#state !== 'live' || this.#closing) return;
    const credit = this.#inbox.drawCredit();
    if (credit > 0) this.#context.outbox.notify({ op: 'credit', sub: this.#sub, credit });
  }

  #rest(): void {
    const { clock } = this.#context;
    const resume = (): void => {
      this.#resting = false;
      this.#sliceStartMs = clock.wallMs();
      this.onReadable();
    };
    this.#resting = true;
    // The first deferral may run before the socket is read again; the second cannot.
    clock.defer(() => clock.defer(resume));
  }
}

function selectionBytes(selection: Selection): number {
  return requestBytes(JSON.stringify(selection));
}

function closedError(): MillraceError {
  return new MillraceError('closed', 'The subscription is closed. Subscribe again to receive more.');
}
