import { type Chain, type Ranges, SmallMap } from '@millrace/base';
import type { Failure } from './failure.ts';

/** One connection. Its subscribers share this object. */
export interface Client {
  /** The same on each connection of one client. Whoever has it may settle the client's leases. */
  readonly id: string;
  readonly name: string;
  /** In a cluster, the instance that it is connected to. Each has a `maxBacklog` of its own. */
  readonly instance?: string;
  /** It takes its leases back after a reconnect, so they are given the queue's grace. */
  readonly reclaims: boolean;
  /** Its leases outlast its connection, and end only with their period. */
  readonly detached?: boolean;
  /** It has missed heartbeats, and is given no new leases. Call `QueueEngine.wake` when this turns false. */
  readonly silent: boolean;
  /** How long, in all, it could not be heard through no fault of its own. That time counts against no lease. */
  unheardMs(): number;
}

/** Where a subscriber's messages go. */
export interface Outlet {
  /** While false, nothing is delivered. Call `QueueEngine.wake` when it turns true. */
  readonly ready: boolean;
}

/**
 * A suspect is a message that went down with a worker that held others too. Only trying it alone shows whether it was
 * the cause, but a busy subscriber is never empty. So one that has a suspect next goes round three phases:
 *
 * - `pass`: it takes the other messages.
 * - `drain`: it takes nothing, so that its short jobs end.
 * - `try`: it takes suspects, one at a time and nothing else, beside whatever long jobs it still holds.
 */
export interface SuspectTurn {
  readonly phase: 'pass' | 'drain' | 'try';
  /** On the monotonic clock. */
  readonly untilMs: number;
}

/** A subscription to any number of queues, with one backlog across them all. `Q` is the type of a queue. */
export class SubscriberOf<Q> {
  readonly client: Client;
  readonly outlet: Outlet;
  readonly queues = new Set<Q>();
  /** Of several queues, those that had messages when they were last served. Only these are woken when it has room. */
  readonly backlogged = new Set<Q>();
  requestedBacklog = 1;
  /** The number of messages that it holds. After a replace this may exceed `backlog`, or stem from other queues. */
  leased = 0;
  backlog = 1;
  /** While a suspect is next for it, or it has just taken one. */
  turn: SuspectTurn | undefined;
  /** The lease on the last suspect that it took. */
  suspect: LeaseOf<Q> | undefined;
  /** Set once its connection has ended, with what it costs the leases that it does not come back for. */
  absence: { failure: Failure | undefined } | undefined;
  readonly leases = new SmallMap<LeaseOf<Q>, LeaseOf<Q>>();

  constructor(client: Client, outlet: Outlet) {
    this.client = client;
    this.outlet = outlet;
  }

  get hasRoom(): boolean {
    return this.leased < this.backlog && this.outlet.ready && !this.client.silent;
  }

  get holdsSuspect(): boolean {
    return this.suspect !== undefined && this.suspect.size > 0;
  }
}

/** What a lease's holder is told with the delivery. A change to the queue's rules never makes them worse. */
interface LeaseTerms {
  readonly token: string;
  periodMs: number | null;
  readonly graceMs: number | null;
  /** When the messages went out, on the monotonic clock. */
  readonly sinceMs: number;
}

/** The hold of one subscriber on messages that went out together, so that a message needs no object of its own. */
export class LeaseOf<Q> implements LeaseTerms {
  readonly queue: Q;
  readonly holder: SubscriberOf<Q>;
  readonly token: string;
  periodMs: number | null;
  readonly graceMs: number | null;
  readonly sinceMs: number;
  /** Every message that it ever covered. `LeaseTable.held` says which it still does. */
  ranges: Ranges = [];
  size = 0;
  /** The count of all that its holder's instance holds from this queue. */
  tally!: { size: number };
  /** It only names the delivery of a barrier, and holds nothing. */
  barrier = false;
  /** Its holder is out of touch, and its deadline is the end of its grace. */
  inGrace = false;
  /** A `Leased` fact names it. */
  journaled = false;
  /** By message: what its holder has last said of how far it has come. */
  progress: Map<number, string> | undefined;
  /** On the monotonic clock. It is set when the messages are sent. */
  deadlineMs = Number.POSITIVE_INFINITY;
  /** How long its holder had gone unheard, in all, when the deadline was set. */
  unheardMs = 0;
  /** While it has a deadline: the leases that were given as long, and its neighbours among them. */
  timer: Chain<LeaseOf<Q>> | undefined;
  earlier: LeaseOf<Q> | undefined;
  later: LeaseOf<Q> | undefined;

  constructor(queue: Q, holder: SubscriberOf<Q>, { token, periodMs, graceMs, sinceMs }: LeaseTerms) {
    this.queue = queue;
    this.holder = holder;
    this.token = token;
    this.periodMs = periodMs;
    this.graceMs = graceMs;
    this.sinceMs = sinceMs;
  }
}
