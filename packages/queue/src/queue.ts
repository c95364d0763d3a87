import {
  type Cause,
  countRanges,
  type Deadlines,
  distinctRanges,
  type EndReason,
  forEachInRanges,
  isDropReason,
  type OutOfFocusReason,
  pushRange,
  type Ranges,
  type Sleeper,
  withRange,
} from '@millrace/base';
import { type Arrival, Contents, type SavedContents } from './contents.ts';
import type { Leased, MessageFact, QueueFact } from './facts.ts';
import { Gate } from './gate.ts';
import { type Failure, judgeFailure } from './leases/failure.ts';
import { type Client, LeaseOf, type SubscriberOf } from './leases/lease.ts';
import { LeaseTable } from './leases/lease-table.ts';
import { Availability } from './order/availability.ts';
import { Consumers } from './order/consumers.ts';
import type { SeqSet } from './packed/seq-set.ts';
import { DEFAULT_RULES, type Now, type QueueRules } from './rules.ts';
import { Totals } from './totals.ts';

export type Lease = LeaseOf<Queue>;
export type Subscriber = SubscriberOf<Queue>;

/** A lasting change. Nothing that follows from it may reach a client before it is on disk. */
export interface Change {
  readonly queue: Queue;
  readonly fact: QueueFact;
  /** If messages were dropped: how many deliveries of each had failed. */
  readonly failures?: number[];
}

/** These messages are no longer held under the lease, though its holder did not give them up. */
export interface Loss {
  readonly lease: Lease;
  readonly ranges: Ranges;
}

/** A message of a watched queue became available or, with `gone`, ceased to be. */
export interface Movement {
  readonly queue: Queue;
  readonly seq: number;
  readonly gone?: OutOfFocusReason;
}

/** What a queue needs from the engine around it. */
export interface QueueHost {
  readonly changes: Change[];
  readonly losses: Loss[];
  readonly movements: Movement[];
  readonly deadlines: Deadlines<Now>;
  /** The queue may now have something to deliver. */
  wakeQueue(queue: Queue): void;
  /** The subscriber may now have room. */
  wake(subscriber: Subscriber): void;
  restoreLease(queue: Queue, fact: Leased): void;
}

export interface Settlement {
  count: number;
  /** The messages that were left alone because the lease is not the caller's. */
  lost: Ranges;
}

/** One queue's commands, over messages that it knows only by number. */
export class Queue implements Sleeper {
  /** What tells it from every other queue. */
  readonly key: string;
  /** What its clients call it. */
  readonly name: string;
  rules: QueueRules = DEFAULT_RULES;
  /** Whether the engine's next round looks at it. */
  awake = false;
  /** The last round that delivered from it left at least as many ready, so its subscribers limit its speed. */
  isBehind = false;
  readonly contents: Contents;
  readonly leases = new LeaseTable<Queue>((atMs) => this.host.deadlines.set(this, 'monotonicMs', atMs));
  readonly gate = new Gate(this.leases);
  readonly availability: Availability;
  readonly consumers: Consumers<Queue>;
  readonly totals = new Totals();
  private readonly host: QueueHost;

  constructor(key: string, name: string, host: QueueHost, saved?: SavedContents) {
    this.key = key;
    this.name = name;
    this.host = host;
    this.contents = new Contents(saved);
    this.availability = new Availability(this.contents);
    this.consumers = new Consumers(this.contents, this.availability, this.gate);
  }

  /** The members that are neither leased nor delayed. Only to be read. */
  get available(): SeqSet {
    return this.availability.set;
  }

  /** While this is set, each change to `available` is reported as a `Movement`. */
  set watched(isWatched: boolean) {
    this.availability.watcher = isWatched
      ? (seq, gone) => void this.host.movements.push({ queue: this, seq, gone })
      : undefined;
  }

  onDeadline(): void {
    this.host.wakeQueue(this);
  }

  /** Messages must come in order, except during a fill. */
  enqueue(first: number, count: number, arrival?: Arrival): void {
    this.totals.enqueued += count;
    this.contents.add(first, count, arrival);
    for (let seq = first; seq < first + count; seq++) {
      if (arrival) this.availability.hold(seq);
      if (arrival?.dueMs === undefined) this.availability.add(seq);
    }
    this.host.wakeQueue(this);
  }

  /** The parts that a message awaited are done. That is no fact: whoever says so says it again after a restart. */
  unblock(seq: number): void {
    if (!this.contents.awaiting.delete(seq)) return;
    this.availability.refile(seq);
    this.host.wakeQueue(this);
  }

  /** Stops deliveries and drops, so that older messages may come in and traits may change. */
  beginFill(): void {
    this.gate.filling = true;
    this.availability.forgetOrder();
  }

  /** Works out the order of delivery afresh, yielding between slices, and then lets deliveries go on. */
  *endFill(): Generator<void> {
    yield* this.availability.buildOrder();
    this.gate.pace?.setRules(this.rules);
    this.gate.filling = false;
    this.host.wakeQueue(this);
  }

  /** The leases that a checkpoint must keep, to be given back through `replay`. */
  saveLeases(): Leased[] {
    return this.leases.size === 0
      ? []
      : [...this.leases.all()].filter(({ journaled }) => journaled).map((lease) => this.leases.toFact(lease));
  }

  /** Applies a fact after a restart, when the only leases are those that earlier facts have restored. */
  replay(fact: QueueFact): void {
    if (this.leases.size > 0) {
      forEachInRanges(fact.ranges, (seq) => {
        const lease = this.leases.get(seq);
        if (lease) this.endLease(lease, [seq, 1]);
      });
    }
    if (fact.kind === 'leased') this.host.restoreLease(this, fact);
    else if (fact.kind === 'metered') this.gate.pace?.replay(fact);
    else if (fact.kind !== 'released') this.apply(fact);
  }

  /** Applies a fact, whether it has just come about or is read from the journal. */
  apply(fact: MessageFact): void {
    const { contents, availability } = this;
    if (fact.kind === 'removed') {
      const reason = fact.reason === 'time_limit' ? 'expired' : 'deleted';
      forEachInRanges(fact.ranges, (seq) => availability.forget(seq, reason));
      contents.apply(fact);
      return;
    }
    contents.apply(fact);
    forEachInRanges(fact.ranges, (seq) => {
      if (fact.kind === 'failed' && fact.suspect) availability.refile(seq);
      if (!contents.isDue(seq)) availability.delete(seq, 'leased');
      else if (contents.members.has(seq) && !this.leases.get(seq)) availability.add(seq);
    });
  }

  /** Hands a fact to whoever journals it. */
  report(fact: QueueFact): void {
    let failures: number[] | undefined;
    if (fact.kind === 'removed' && isDropReason(fact.reason)) {
      failures = [];
      forEachInRanges(fact.ranges, (seq) => failures!.push(this.contents.failures.get(seq) ?? 0));
    }
    this.host.changes.push({ queue: this, fact, failures });
  }

  /** Reports a fact, and applies it. */
  change(fact: MessageFact): void {
    if (fact.ranges.length === 0) return;
    this.totals.note(fact);
    this.report(fact);
    this.apply(fact);
    this.host.wakeQueue(this);
  }

  /** With `blind`, as in an ack by filter, the client does not know which of its own leases end, so it is told too. */
  ack(client: Client, ranges: Ranges, blind = false): Settlement {
    if (this.rules.leasing === 'sublet') return { count: this.remove(ranges, 'ack', client, blind), lost: [] };
    const allowed: Ranges = [];
    const lost: Ranges = [];
    forEachInRanges(ranges, (seq) => {
      pushRange((this.leases.get(seq)?.holder.client ?? client).id === client.id ? allowed : lost, seq);
    });
    return { count: this.remove(allowed, 'ack', client, blind), lost };
  }

  /** Takes messages out whoever holds them, and returns how many there were. Holders other than `client` are told. */
  remove(ranges: Ranges, reason: EndReason, client?: Client, blind = false): number {
    let removed: Ranges = [];
    let taken: Map<Lease, Ranges> | undefined;
    let count = 0;
    let previous: Lease | undefined;
    forEachInRanges(distinctRanges(ranges), (seq) => {
      const lease = this.leases.get(seq);
      const member = this.contents.members.has(seq);
      if (member) removed = withRange(removed, seq);
      if (member || lease) count++;
      if (!lease) return;
      this.leases.delete(seq, lease);
      if (lease !== previous) this.wakeAround(lease);
      previous = lease;
      if (lease.holder.client === client && !blind) return;
      taken ??= new Map();
      if (!taken.has(lease)) taken.set(lease, []);
      pushRange(taken.get(lease)!, seq);
    });
    this.change({ kind: 'removed', reason, ranges: removed, by: client?.name, purged: blind || undefined });
    taken?.forEach((lostRanges, lease) => void this.host.losses.push({ lease, ranges: lostRanges }));
    return count;
  }

  holds(client: Client, token: string | undefined, seq: number): boolean {
    const lease = this.leases.get(seq);
    return lease?.holder.client.id === client.id && lease.token === (token ?? lease.token);
  }

  /** Returns messages that `client` holds: under the lease `token`, or under any if that is undefined. */
  cancel(client: Client, token: string | undefined, ranges: Ranges, how: Omit<Failure, 'reason'>): Settlement {
    return this.withHeld(client, token, ranges, (lease, held) =>
      this.giveBack(lease, held, { ...how, reason: 'cancel' }),
    );
  }

  /** As `cancel`, but it uses up no attempt. */
  release(client: Client, token: string | undefined, ranges: Ranges): Settlement {
    return this.withHeld(client, token, ranges, (lease, held) => this.giveBack(lease, held));
  }

  /** As `release`, but the messages wait until `dueMs`. */
  defer(client: Client, token: string | undefined, ranges: Ranges, dueMs: number, error?: string): Settlement {
    return this.withHeld(client, token, ranges, (lease, held) => {
      this.change({ kind: 'deferred', ranges: this.membersAmong(held), by: client.name, error, dueMs });
      this.endLease(lease, held);
    });
  }

  /** Gives up on messages that `client` holds. */
  expire(client: Client, token: string, ranges: Ranges, cause: Cause = {}): Settlement {
    return this.withHeld(client, token, ranges, (lease, held) => {
      this.change({ kind: 'doomed', reason: 'forced_expire', ranges: this.membersAmong(held), ...cause });
      this.giveBack(lease, held);
    });
  }

  /** Starts the lease period afresh. The result has that period, or the shortest if they differ. */
  extend(client: Client, token: string, ranges: Ranges, now: Now): Settlement & { periodMs: number | null } {
    let periodMs: number | null = null;
    const settlement = this.withHeld(client, token, ranges, (lease, held) => {
      this.renew(lease, held, lease.holder, now);
      if (lease.periodMs !== null) periodMs = Math.min(lease.periodMs, periodMs ?? lease.periodMs);
    });
    return { ...settlement, periodMs };
  }

  /** Moves leases from an earlier connection of the subscriber's client to the subscriber. */
  reclaim(subscriber: Subscriber, token: string, ranges: Ranges, now: Now): Settlement {
    return this.withHeld(subscriber.client, token, ranges, (lease, held) => {
      this.wakeAround(lease);
      this.renew(lease, held, subscriber, now);
    });
  }

  /** Its messages have been sent. */
  startLease(lease: Lease, now: Now): void {
    if (!lease.inGrace) this.leases.startPeriod(lease, now);
    const { pace } = this.gate;
    pace?.sent(lease.sinceMs, now);
    if (pace) this.host.deadlines.set(this, 'monotonicMs', pace.nextMs);
  }

  /** Ends a lease on some of its messages. With no `failure`, that uses up no attempt. */
  giveBack(lease: Lease, ranges: Ranges, failure?: Failure): void {
    // An at-most-once message left the queue when it was sent.
    const members = this.membersAmong(ranges);
    if (failure) {
      for (const fact of judgeFailure(this.contents, this.rules, members, failure, lease.holder.client.name))
        this.change(fact);
    } else if (lease.journaled && members.length > 0) {
      this.report({ kind: 'released', ranges: members });
    }
    this.endLease(lease, ranges);
  }

  /** Ends a whole lease that its holder has not given up, and tells the holder. */
  revoke(lease: Lease, failure?: Failure): void {
    const held = this.leases.held(lease);
    this.giveBack(lease, held, failure);
    this.host.losses.push({ lease, ranges: held });
  }

  private endLease(lease: Lease, ranges: Ranges): void {
    const { contents } = this;
    forEachInRanges(ranges, (seq) => {
      this.leases.delete(seq, lease);
      if (!contents.members.has(seq)) return;
      if (contents.overdue.has(seq)) contents.expiries.push(0, seq, 1);
      else if (contents.isDue(seq)) this.availability.add(seq);
    });
    this.wakeAround(lease);
  }

  private renew(lease: Lease, ranges: Ranges, holder: Subscriber, now: Now): void {
    const renewed = new LeaseOf<Queue>(this, holder, lease);
    renewed.journaled = lease.journaled;
    forEachInRanges(ranges, (seq) => {
      const progress = lease.progress?.get(seq);
      if (progress !== undefined) renewed.progress = (renewed.progress ?? new Map()).set(seq, progress);
      this.leases.delete(seq, lease);
      this.leases.add(seq, renewed);
      if (this.contents.suspects.has(seq)) holder.suspect = renewed;
    });
    if (holder.absence) this.leases.startGrace(renewed, now);
    else this.leases.startPeriod(renewed, now);
  }

  private membersAmong(ranges: Ranges): Ranges {
    const members: Ranges = [];
    forEachInRanges(ranges, (seq) => this.contents.members.has(seq) && pushRange(members, seq));
    return members;
  }

  private withHeld(
    client: Client,
    token: string | undefined,
    ranges: Ranges,
    action: (lease: Lease, held: Ranges) => void,
  ): Settlement {
    const held = new Map<Lease, Ranges>();
    const lost: Ranges = [];
    forEachInRanges(distinctRanges(ranges), (seq) => {
      if (!this.holds(client, token, seq)) return pushRange(lost, seq);
      const lease = this.leases.get(seq)!;
      if (!held.has(lease)) held.set(lease, []);
      pushRange(held.get(lease)!, seq);
    });
    let count = 0;
    for (const [lease, heldRanges] of held) {
      count += countRanges(heldRanges);
      action(lease, heldRanges);
    }
    return { count, lost };
  }

  /** The end of a lease makes room in this queue, and in the backlog that its holder has across others. */
  private wakeAround(lease: Lease): void {
    this.host.wakeQueue(this);
    this.host.wake(lease.holder);
  }
}
