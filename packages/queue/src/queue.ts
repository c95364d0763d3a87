import { countRanges, forEachInRanges, pushRange, type Ranges } from '@millrace/protocol';
import { Availability, type Watcher } from './availability.ts';
import { Contents, type SavedContents } from './contents.ts';
import type { Failed, QueueFact, Removed } from './facts.ts';
import { Lease, LeaseTable } from './lease-table.ts';
import { NONE, type SeqSet } from './packed/seq-set.ts';
import { DEFAULT_RULES, type Now, type QueueRules } from './rules.ts';
import { scan } from './scan.ts';
import { Seats } from './seats.ts';
import type { Client, Subscriber } from './subscriber.ts';

/** What a queue needs from the engine around it. */
export interface QueueHost {
  /** Called just before the fact takes effect. */
  record(queue: Queue, fact: QueueFact): void;
  /** The queue may now have something to deliver. */
  stir(queue: Queue): void;
  openLease(queue: Queue, holder: Subscriber): Lease;
  weigh(seq: number): number;
}

export interface Settlement {
  count: number;
  /** The messages that were left alone because the lease is not the caller's. */
  lost: Ranges;
}

/** One queue's rules of delivery, over messages that it knows only by number. */
export class Queue {
  readonly name: string;
  rules: QueueRules = DEFAULT_RULES;
  readonly contents: Contents;
  readonly leases = new LeaseTable();
  readonly seats = new Seats();
  private readonly availability: Availability;
  private readonly host: QueueHost;
  /** What the current round of deliveries has begun. */
  private readonly openLeases = new Map<Subscriber, Lease>();
  private sent: Ranges = [];

  constructor(name: string, host: QueueHost, saved?: SavedContents) {
    this.name = name;
    this.host = host;
    this.contents = new Contents(saved);
    this.availability = new Availability(this.contents.members.clone(), this.seats);
  }

  /** The members that no one holds. Only to be read. */
  get available(): SeqSet {
    return this.availability.set;
  }

  watch(watcher: Watcher): () => void {
    return this.availability.watch(watcher);
  }

  enqueue(first: number, count: number, expiresAtMs: number | null): void {
    this.contents.add(first, count, expiresAtMs);
    for (let seq = first; seq < first + count; seq++) this.availability.add(seq);
    this.host.stir(this);
  }

  /** Applies a fact from the journal. */
  apply(fact: QueueFact): void {
    this.contents.apply(fact);
    if (fact.kind === 'removed') forEachInRanges(fact.ranges, (seq) => this.availability.delete(seq, 'deleted'));
  }

  /** With `blind`, as in an ack by filter, the client does not know which of its own leases end, so it is told too. */
  ack(client: Client, ranges: Ranges, blind = false): Settlement {
    const allowed: Ranges = [];
    const lost: Ranges = [];
    forEachInRanges(ranges, (seq) => {
      const guarded = this.rules.leasing === 'strict' && (this.leases.get(seq)?.holder.client ?? client) !== client;
      pushRange(guarded ? lost : allowed, seq);
    });
    return { count: this.remove(allowed, 'ack', client, blind), lost };
  }

  /** Takes messages out whoever holds them, and returns how many there were. Holders other than `client` are told. */
  remove(ranges: Ranges, reason: Removed['reason'], client?: Client, blind = false): number {
    const removed: Ranges = [];
    const taken = new Map<Lease, Ranges>();
    let count = 0;
    let previous: Lease | undefined;
    forEachInRanges(ranges, (seq) => {
      const lease = this.leases.get(seq);
      if (!lease && !this.availability.delete(seq, reason === 'time_limit' ? 'expired' : 'deleted')) return;
      count++;
      if (this.contents.members.has(seq)) pushRange(removed, seq);
      if (!lease) return;
      this.leases.delete(seq, lease);
      if (lease !== previous) this.stirAround(lease);
      previous = lease;
      if (lease.holder.client === client && !blind) return;
      if (!taken.has(lease)) taken.set(lease, []);
      pushRange(taken.get(lease)!, seq);
    });
    this.commit({ kind: 'removed', reason, ranges: removed, by: client?.name });
    if (count > 0) this.host.stir(this);
    for (const [lease, lostRanges] of taken) lease.holder.sink.lost(lease, lostRanges);
    return count;
  }

  /** Returns messages that `client` holds: under the lease `token`, or under any if that is undefined. */
  cancel(client: Client, token: number | undefined, ranges: Ranges): Settlement {
    const { held, lost } = this.findHeld(client, token, ranges);
    let count = 0;
    for (const [lease, heldRanges] of held) {
      count += countRanges(heldRanges);
      this.giveBack(lease, heldRanges, 'cancel');
    }
    return { count, lost };
  }

  /** Starts the lease period afresh. */
  extend(client: Client, token: number, ranges: Ranges, now: Now): Settlement {
    const { held, lost } = this.findHeld(client, token, ranges);
    let count = 0;
    for (const [lease, heldRanges] of held) {
      const renewed = new Lease(this, lease.holder, token);
      forEachInRanges(heldRanges, (seq) => {
        this.leases.delete(seq, lease);
        this.leases.add(seq, renewed);
      });
      this.startLease(renewed, now);
      count += renewed.size;
    }
    return { count, lost };
  }

  startLease(lease: Lease, now: Now): void {
    if (this.rules.leaseMs !== null) this.leases.start(lease, now.monotonicMs + this.rules.leaseMs);
  }

  /** Ends a lease on some of its messages. With no `failure`, that uses up no attempt. */
  giveBack(lease: Lease, ranges: Ranges, failure: Failed['reason'] | null): void {
    const returned: Ranges = [];
    const expired: Ranges = [];
    forEachInRanges(ranges, (seq) => {
      this.leases.delete(seq, lease);
      // An at-most-once message left the queue when it was sent.
      if (!this.contents.members.has(seq)) return;
      pushRange(returned, seq);
      if (this.contents.overdue.has(seq)) pushRange(expired, seq);
      else this.availability.add(seq);
    });
    if (failure) this.commit({ kind: 'failed', reason: failure, ranges: returned, by: lease.holder.client.name });
    this.commit({ kind: 'removed', reason: 'time_limit', ranges: expired });
    this.stirAround(lease);
  }

  /** How long until `advance` has work: zero or less if it has some now, and infinity if it never will. */
  dueInMs(now: Now): number {
    const leaseEndMs = this.leases.earliest()?.deadlineMs ?? Number.POSITIVE_INFINITY;
    return Math.min(leaseEndMs - now.monotonicMs, this.contents.expiries.key - now.wallMs);
  }

  /** Does what the passing of time calls for, to about `budget` messages at most. */
  advance(now: Now, budget: number): void {
    const { expiries, overdue } = this.contents;
    const expired: Ranges = [];
    let spent = 0;
    for (; spent < budget && expiries.key <= now.wallMs; spent++) {
      const seq = expiries.first;
      expiries.shift();
      if (!this.contents.members.has(seq)) continue;
      if (this.leases.get(seq)) overdue.add(seq);
      else pushRange(expired, seq);
    }
    if (expired.length > 0) this.remove(expired, 'time_limit');

    for (let lease = this.leases.earliest(); lease && spent < budget; lease = this.leases.earliest()) {
      if (lease.deadlineMs > now.monotonicMs) break;
      const held = this.leases.held(lease);
      spent += lease.size;
      this.giveBack(lease, held, 'lease_expired');
      lease.holder.sink.lost(lease, held);
    }
  }

  /** Lets filters look at messages that they have not seen. Returns true if the budget ran out. */
  scan(now: Now, budget: number): boolean {
    if (this.seats.lanes.length === 0) return false;
    const { members } = this.contents;
    const isReady = (seq: number): boolean => this.available.has(seq);
    return scan(this.seats.lanes, { members, isReady, weigh: this.host.weigh, nowMs: now.wallMs }, budget);
  }

  /** The message that `deliverNext` would deliver, or `NONE`. */
  peek(): number {
    return this.pick() ? this.seats.picked : NONE;
  }

  /** Delivers one message if it can. A round of these must end with `endRound`. */
  deliverNext(): boolean {
    const subscriber = this.pick();
    if (!subscriber) return false;
    const seq = this.seats.picked;
    this.seats.passTurn();
    let lease = this.openLeases.get(subscriber);
    if (!lease) {
      lease = this.host.openLease(this, subscriber);
      this.openLeases.set(subscriber, lease);
    }
    this.availability.delete(seq, 'leased');
    this.leases.add(seq, lease);
    if (this.rules.semantics === 'at-most-once') pushRange(this.sent, seq);
    subscriber.sink.deliver(lease, seq, (this.contents.failures.get(seq) ?? 0) + 1);
    return true;
  }

  endRound(): void {
    if (this.openLeases.size === 0) return;
    this.openLeases.clear();
    // Deliveries may have left a lane hungry.
    if (this.seats.lanes.some((lane) => this.contents.members.next(lane.cursor) !== NONE)) this.host.stir(this);
    this.commit({ kind: 'removed', reason: 'sent', ranges: this.sent });
    this.sent = [];
  }

  private pick(): Subscriber | undefined {
    if (this.available.size === 0 || this.leases.size >= (this.rules.maxBacklog ?? Number.POSITIVE_INFINITY)) return;
    return this.seats.pick(this.available.first(), this.rules.fairnessModel);
  }

  private findHeld(client: Client, token: number | undefined, ranges: Ranges) {
    const held = new Map<Lease, Ranges>();
    const lost: Ranges = [];
    const seen = new Set<number>();
    forEachInRanges(ranges, (seq) => {
      // A request may name a message twice.
      if (seen.has(seq)) return;
      seen.add(seq);
      const lease = this.leases.get(seq);
      if (lease?.holder.client !== client || lease.token !== (token ?? lease.token)) return pushRange(lost, seq);
      if (!held.has(lease)) held.set(lease, []);
      pushRange(held.get(lease)!, seq);
    });
    return { held, lost };
  }

  /** The end of a lease makes room in this queue, and in the backlog that its holder has across others. */
  private stirAround(lease: Lease): void {
    this.host.stir(this);
    for (const queue of lease.holder.queues) this.host.stir(queue);
  }

  private commit(fact: QueueFact): void {
    if (fact.ranges.length === 0) return;
    this.host.record(this, fact);
    this.contents.apply(fact);
    if (fact.kind !== 'removed') return;
    for (const lane of this.seats.lanes) forEachInRanges(fact.ranges, (seq) => lane.matches.delete(seq));
  }
}
