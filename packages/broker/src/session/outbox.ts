import type { Clock } from '@millrace/base';
import type { EventLink, ServerEvent } from '@millrace/protocol';

/** Past this many unwritten bytes, subscriptions wait. */
const CONGESTED_BYTES = 8 * 1024 * 1024;
/** A frame is closed at about this size, so that the client can start on it while the next is on its way. */
const FRAME_BYTES = 256 * 1024;
const EVENT_BYTES = 64;
/** How long the reply to an ack that nobody waits for may wait to share a frame with some other event. */
const PARKED_MS_MAX = 100;
const PARKED_EVENTS_MAX = 256;

interface Entry {
  event: ServerEvent;
  bytes: number;
  /** A reply that a delivery may overtake, a queue's delivery, or anything else, which keeps its place. */
  kind: 'overtakable' | 'delivery' | 'fixed';
  /** For a delivery: the highest number among its messages. */
  seqMax: number;
}

/** What one connection is to be told. Nothing leaves until the broker says that what it rests on is on disk. */
export class Outbox {
  /** Added here, and not yet written to the network. */
  unwrittenBytes = 0;
  /** The client will say when it comes to wait for a reply, so those that it does not wait for may be put off. */
  isPrompted = false;
  private readonly link: EventLink;
  private readonly clock: Clock;
  private readonly onFirst: () => void;
  private readonly onDrain: () => void;
  private entries: Entry[] = [];
  private deliveries = 0;
  private unawaitedReplies = 0;
  /** Something that no delivery may pass has been taken, and not yet sent. */
  private blocked = false;
  private closing = false;
  /** `onFirst` has been called since the last `take`. */
  private isListed = false;
  /** Replies whose changes are on disk. They go in front of the next event. */
  private parked: ServerEvent[] = [];
  private parkedAtMs = 0;
  private cancelUnpark: (() => void) | undefined;

  /** `onFirst` is called when there is something to take, and `onDrain` when congestion has ended. */
  constructor(link: EventLink, clock: Clock, onFirst: () => void, onDrain: () => void) {
    this.link = link;
    this.clock = clock;
    this.onFirst = onFirst;
    this.onDrain = onDrain;
  }

  get congested(): boolean {
    return this.unwrittenBytes >= CONGESTED_BYTES;
  }

  /** How much is unwritten beyond what pacing alone can leave here: the last delivery may be a whole frame. */
  excessBytes(frameBytes: number): number {
    return this.unwrittenBytes - CONGESTED_BYTES - frameBytes;
  }

  get hasDeliveries(): boolean {
    return this.deliveries > 0;
  }

  /** Whether the client waits for none of what is here. */
  get isUnawaited(): boolean {
    return this.unawaitedReplies === this.entries.length && !this.closing;
  }

  add(event: ServerEvent, bytes: number = EVENT_BYTES): void {
    this.push({ event, bytes, kind: 'fixed', seqMax: 0 });
  }

  /** For the reply to a publish or an ack. */
  addOvertakable(event: ServerEvent, unawaited: boolean): void {
    if (unawaited) this.unawaitedReplies++;
    this.push({ event, bytes: EVENT_BYTES, kind: 'overtakable', seqMax: 0 });
  }

  addDelivery(event: ServerEvent, bytes: number, seqMax: number): void {
    this.push({ event, bytes, kind: 'delivery', seqMax });
  }

  /** Closes the link after what has been added. */
  end(): void {
    if (this.closing) return;
    this.closing = true;
    this.list();
  }

  /** Only for an event that says nothing about the state. */
  sendNow(event: ServerEvent): void {
    this.write([event], 0);
  }

  /** Sends the foremost deliveries whose messages all come before `durableSeq`. */
  sendAhead(durableSeq: number): void {
    if (this.blocked || this.deliveries === 0) return;
    const ahead: Entry[] = [];
    const behind: Entry[] = [];
    let isStopped = false;
    for (const entry of this.entries) {
      isStopped ||= entry.kind === 'fixed' || entry.seqMax >= durableSeq;
      if (isStopped && ahead.length === 0) return;
      (entry.kind === 'delivery' && !isStopped ? ahead : behind).push(entry);
    }
    this.entries = behind;
    this.deliveries -= ahead.length;
    this.send(ahead);
  }

  /** Takes what has been added, and gives a function that sends it. */
  take(): () => void {
    const { entries, closing } = this;
    const mayPark = this.isPrompted && this.isUnawaited;
    this.entries = [];
    this.deliveries = this.unawaitedReplies = 0;
    this.isListed = false;
    this.blocked = entries.some(({ kind }) => kind !== 'overtakable');
    return () => {
      this.blocked = false;
      if (mayPark && !this.congested && this.parked.length < PARKED_EVENTS_MAX) this.park(entries);
      else this.send(entries);
      if (!closing) return;
      this.unpark();
      this.cancelUnpark?.();
      this.link.close();
    };
  }

  private list(): void {
    if (!this.isListed) this.onFirst();
    this.isListed = true;
  }

  private park(entries: readonly Entry[]): void {
    if (entries.length === 0) return;
    if (this.parked.length === 0) this.parkedAtMs = this.clock.monotonicMs();
    for (const { event } of entries) this.parked.push(event);
    this.release(entries.length * EVENT_BYTES);
    this.cancelUnpark ??= this.clock.after(PARKED_MS_MAX, this.unparkIfDue);
  }

  /** The timer is left to run when the replies leave, since most do, and setting one costs more than looking again. */
  private readonly unparkIfDue = (): void => {
    const leftMs = this.parked.length === 0 ? 0 : this.parkedAtMs + PARKED_MS_MAX - this.clock.monotonicMs();
    this.cancelUnpark = leftMs >= 1 ? this.clock.after(leftMs, this.unparkIfDue) : undefined;
    if (!this.cancelUnpark) this.unpark();
  };

  private unpark(): void {
    if (this.parked.length > 0) this.write([], 0);
  }

  private push(entry: Entry): void {
    if (this.closing) return;
    this.list();
    if (entry.kind === 'delivery') this.deliveries++;
    this.entries.push(entry);
    this.unwrittenBytes += entry.bytes;
  }

  private send(entries: readonly Entry[]): void {
    let events: ServerEvent[] = [];
    let bytes = 0;
    for (const entry of entries) {
      events.push(entry.event);
      bytes += entry.bytes;
      if (bytes < FRAME_BYTES && entry !== entries.at(-1)) continue;
      this.write(events, bytes);
      events = [];
      bytes = 0;
    }
  }

  private write(events: ServerEvent[], bytes: number): void {
    const { parked } = this;
    if (parked.length > 0) this.parked = [];
    this.link.send(parked.length > 0 ? parked.concat(events) : events, () => this.release(bytes));
  }

  private release(bytes: number): void {
    const wasCongested = this.congested;
    this.unwrittenBytes -= bytes;
    if (wasCongested && !this.congested) this.onDrain();
  }
}
