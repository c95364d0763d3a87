import { Chain, type Clock, FRAME_BYTES_MAX, MESSAGE_BYTES_MAX, MillraceError } from '@millrace/base';
import type { Command, Ok, Refusal, Welcome } from '@millrace/protocol';
import type { Link } from '../connection/link.ts';
import { Fifo } from '../fifo.ts';
import type { Warnings } from '../warnings.ts';
import type { Call } from './call.ts';
import { OutageClock } from './outage-clock.ts';
import { requestBytes } from './request-size.ts';

const IN_FLIGHT_BYTES_MAX = 8 * 1024 * 1024;

/** Frames are kept small, so that the server can start on one while the next is on its way. */
const FRAME_BYTES_TARGET = 512 * 1024;

export interface OutboxSettings {
  timeoutMs: number;
  bufferBytesMax: number;
}

interface Pending {
  readonly call: Call;
  /** On the outage clock. */
  readonly deadlineMs: number;
  /** 0 until it is first sent. */
  id: number;
  floor: number;
  inFlight: boolean;
  done: boolean;
  flushes: ((error?: MillraceError) => void)[] | undefined;
  earlier: Pending | undefined;
  later: Pending | undefined;
}

/** Sends requests in order, matches them with their replies, and resends or times out what an outage interrupts. */
export class Outbox {
  /** As the server last gave them. */
  limits = { messageBytesMax: MESSAGE_BYTES_MAX, frameBytesMax: FRAME_BYTES_MAX };
  /** Of the server that was reached last. Any reconnect may change it. */
  revision = 1;

  readonly #clock: Clock;
  readonly #link: Link;
  readonly #settings: OutboxSettings;
  readonly #warnings: Warnings;
  readonly #outage: OutageClock;
  readonly #sealers: (() => void)[] = [];
  /** The unanswered calls: those that have been sent, in the order of their ids, and the rest, oldest first. */
  readonly #sent = new Chain<Pending>();
  readonly #unsent = new Chain<Pending>();
  /** What is to be sent on this connection. Both may still hold entries that are done. */
  #waiting = new Fifo<Pending>();
  #urgent: Pending[] = [];
  #notices: Command[] = [];
  #lastId = 0;
  #bufferedBytes = 0;
  #inFlightBytes = 0;
  #connected = false;
  #scheduled = false;
  #cancelExpiry: (() => void) | undefined;
  #closedBy: MillraceError | undefined;
  #onDrained: (() => void) | undefined;
  /** Somebody now waits for a patient call. */
  #mustPrompt = false;

  constructor(clock: Clock, link: Link, settings: OutboxSettings, warnings: Warnings) {
    this.#warnings = warnings;
    this.#clock = clock;
    this.#link = link;
    this.#settings = settings;
    this.#outage = new OutageClock(clock);
  }

  /** Registers a function that enqueues a batch still being gathered. They run in the order of registration. */
  onSeal(seal: () => void): void {
    this.#sealers.push(seal);
  }

  seal(): void {
    for (const seal of this.#sealers) seal();
  }

  checkRoom(bytes: number): void {
    const { bufferBytesMax } = this.#settings;
    if (this.#bufferedBytes + bytes <= bufferBytesMax) return;
    throw new MillraceError(
      'buffer_full',
      `More than ${bufferBytesMax} bytes would be waiting for the server. Await earlier calls or flush(), or raise ` +
        'bufferBytesMax.',
    );
  }

  /** Sends a call after everything that was asked for before it. */
  submit(call: Call): void {
    this.seal();
    this.enqueue(call);
  }

  /** Sends a call after those already enqueued, or, if it is urgent and of kind `connection`, ahead of them. */
  enqueue(call: Call, urgent = false): void {
    const deadlineMs = this.#outage.nowMs() + this.#settings.timeoutMs;
    const entry: Pending = {
      call,
      deadlineMs,
      id: 0,
      floor: 0,
      inFlight: false,
      done: false,
      flushes: undefined,
      earlier: undefined,
      later: undefined,
    };
    this.#unsent.push(entry);
    this.#bufferedBytes += call.bytes;
    if (this.#closedBy) {
      this.#fail(entry, this.#closedBy);
    } else if (call.kind === 'connection' && !this.#connected) {
      this.#fail(entry, new MillraceError('connection_lost', 'There is no connection to the server.'));
    } else {
      (urgent ? this.#urgent : this.#waiting).push(entry);
      if (this.#connected) this.schedule();
      else this.#awaitExpiry();
    }
  }

  /** Sends a command that has no reply, on this connection only. */
  notify(command: Command): void {
    if (!this.#connected) return;
    this.#notices.push(command);
    this.schedule();
  }

  unansweredCalls(): Call[] {
    return this.#unanswered().map(({ call }) => call);
  }

  /** Rejects a call if it is still unanswered, and never sends it again. */
  withdraw(call: Call, error: MillraceError): void {
    const entry = this.#unanswered().find((other) => other.call === call);
    if (entry) this.#fail(entry, error);
  }

  /** Sends at the end of this turn of the event loop. A microtask would split what an async loop asks for. */
  schedule(): void {
    if (this.#scheduled) return;
    this.#scheduled = true;
    this.#clock.defer(() => {
      this.seal();
      this.#scheduled = false;
      this.send();
    });
  }

  /** Sends what is enqueued, as far as the limit on bytes in flight allows. */
  send(): void {
    if (!this.#connected) return;
    const targetBytes = Math.min(FRAME_BYTES_TARGET, this.limits.frameBytesMax);
    let frame: Command[] = [];
    let frameBytes = 0;
    const add = (command: Command, bytes: number): void => {
      if (frame.length > 0 && frameBytes + bytes > targetBytes) {
        this.#link.send(frame);
        frame = [];
        frameBytes = 0;
      }
      frame.push(command);
      frameBytes += bytes;
    };
    const dispatch = (entry: Pending): void => {
      if (!entry.done) add(this.#takeOff(entry), entry.call.bytes);
    };
    for (const notice of this.#notices.splice(0)) add(notice, requestBytes());
    for (const entry of this.#urgent.splice(0)) dispatch(entry);
    while (this.#waiting.first && this.#inFlightBytes < IN_FLIGHT_BYTES_MAX) dispatch(this.#waiting.shift()!);
    if (this.#mustPrompt) add({ op: 'ping', prompt: true }, requestBytes());
    this.#mustPrompt = false;
    if (frame.length > 0) this.#link.send(frame);
  }

  answer(reply: Ok | Refusal): void {
    // Replies come in order, but for those to long work.
    let entry = this.#sent.first;
    while (entry && entry.id !== reply.id) entry = entry.later;
    if (!entry) return;
    if (this.#waiting.first) this.schedule();
    if (reply.op === 'error') {
      this.#fail(entry, new MillraceError(reply.code, reply.message));
      return;
    }
    this.#remove(entry);
    const error = reply.refused ? entry.call.refuseSome?.(reply.refused, entry.flushes !== undefined) : undefined;
    entry.call.resolve(reply);
    if (entry.flushes) for (const flush of entry.flushes) flush(error);
    if (reply.unheard) for (const unheard of reply.unheard) this.#warnings.unheard(unheard);
  }

  /** Waits for every write asked for so far, then rejects with the first error among them. */
  flush(): Promise<void> {
    this.seal();
    return new Promise((resolve, reject) => {
      let left = 0;
      let firstError: MillraceError | undefined;
      const settled = (error?: MillraceError): void => {
        firstError ??= error;
        if (--left > 0) return;
        if (firstError) reject(firstError);
        else resolve();
      };
      for (const entry of this.#unanswered()) {
        if (entry.call.kind !== 'write') continue;
        entry.flushes ??= [];
        entry.flushes.push(settled);
        left++;
        this.#hurry(entry);
      }
      if (left === 0) resolve();
    });
  }

  /** Resolves once no call is unanswered. A failure is left for the call itself to report. */
  drain(): Promise<void> {
    this.seal();
    return new Promise((resolve) => {
      this.#onDrained = resolve;
      for (const entry of this.#sent.toArray()) this.#hurry(entry);
      this.#checkDrained();
    });
  }

  resume(welcome: Welcome): void {
    this.limits = welcome;
    this.revision = welcome.revision ?? 1;
    this.#connected = true;
    this.#outage.stop();
    this.#stopExpiry();
    this.schedule();
  }

  suspend(error: MillraceError): void {
    this.#connected = false;
    this.#outage.start();
    this.#notices = [];
    this.#urgent = [];
    this.#inFlightBytes = 0;
    const entries = this.#unanswered();
    for (const entry of entries) entry.inFlight = false;
    this.#waiting = new Fifo(entries.filter((entry) => entry.call.kind !== 'connection'));
    const lost = new MillraceError('connection_lost', error.message, { cause: error });
    for (const entry of entries) if (entry.call.kind === 'connection' && !entry.done) this.#fail(entry, lost);
    this.#awaitExpiry();
  }

  /** Fails every call, now and from now on. */
  close(error: MillraceError): void {
    this.#connected = false;
    this.#closedBy ??= error;
    this.#stopExpiry();
    this.seal();
    for (const entry of this.#unanswered()) if (!entry.done) this.#giveUp(entry, error);
    this.#waiting = new Fifo();
  }

  #unanswered(): Pending[] {
    return this.#sent.toArray().concat(this.#unsent.toArray());
  }

  #hurry({ inFlight, call }: Pending): void {
    if (!inFlight || !call.isPatient) return;
    this.#mustPrompt = true;
    this.schedule();
  }

  #checkDrained(): void {
    if (!this.#sent.first && !this.#unsent.first) this.#onDrained?.();
  }

  #takeOff(entry: Pending): Command {
    if (entry.id === 0) {
      entry.id = ++this.#lastId;
      this.#unsent.remove(entry);
      this.#sent.push(entry);
      entry.floor = this.#sent.first!.id;
    }
    entry.inFlight = true;
    if (entry.call.isPatient && (entry.flushes ?? this.#onDrained)) this.#mustPrompt = true;
    this.#inFlightBytes += entry.call.bytes;
    return entry.call.request(entry.id, entry.floor);
  }

  #awaitExpiry(): void {
    const oldest = this.#waiting.first;
    if (!oldest || this.#cancelExpiry) return;
    this.#cancelExpiry = this.#clock.after(oldest.deadlineMs - this.#outage.nowMs(), () => {
      const error = this.#link.unreachableError(this.#settings.timeoutMs);
      const nowMs = this.#outage.nowMs();
      while (this.#waiting.first && this.#waiting.first.deadlineMs <= nowMs) {
        const entry = this.#waiting.shift()!;
        if (!entry.done) this.#giveUp(entry, error);
      }
      this.#cancelExpiry = undefined;
      this.#awaitExpiry();
    });
  }

  #stopExpiry(): void {
    this.#cancelExpiry?.();
    this.#cancelExpiry = undefined;
  }

  #giveUp(entry: Pending, cause: MillraceError): void {
    // A subscription dies with its connection, so only a write can have left something behind.
    if (entry.id === 0 || entry.call.kind !== 'write') {
      this.#fail(entry, cause);
      return;
    }
    const message = `The request was sent but never confirmed, so it may or may not have taken effect. ${cause.message}`;
    this.#fail(entry, new MillraceError('outcome_unknown', message, { cause }));
  }

  #fail(entry: Pending, error: MillraceError): void {
    this.#remove(entry);
    entry.call.reject(error, { sent: entry.id !== 0, flushed: entry.flushes !== undefined });
    if (entry.flushes) for (const flush of entry.flushes) flush(error);
  }

  #remove(entry: Pending): void {
    entry.done = true;
    (entry.id === 0 ? this.#unsent : this.#sent).remove(entry);
    this.#bufferedBytes -= entry.call.bytes;
    if (entry.inFlight) this.#inFlightBytes -= entry.call.bytes;
    this.#checkDrained();
  }
}
