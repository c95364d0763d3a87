import { Deadlines } from '@millrace/base';
import type { SavedContents } from './contents.ts';
import type { Leased } from './facts.ts';
import type { Selector } from './filters/filter-group.ts';
import type { Failure } from './leases/failure.ts';
import { Grace } from './leases/grace.ts';
import { LeaseOf } from './leases/lease.ts';
import { SuspectTurns } from './order/suspects.ts';
import { Pace } from './pace/pace.ts';
import { type Change, type Lease, type Loss, type Movement, Queue, type QueueHost, type Subscriber } from './queue.ts';
import { Round, type RoundHost } from './round.ts';
import type { Now, QueueRules } from './rules.ts';

/** For a detached client whose queue loses its lease period while it waits, since nothing else would end the lease. */
const DETACHED_LEASE_MS = 30_000;

/** How a subscriber left: by its own wish, with a connection that it lost, or with one that the server cost it. */
export type Departure = 'clean' | 'disconnect' | 'interrupted';

/**
 * All of a server's queues, and the subscribers that span them. Commands and the time go in. What comes of them is
 * left in `changes`, `losses` and `movements`, and the engine calls nothing outside itself.
 */
export class QueueEngine implements QueueHost, RoundHost {
  /** For the caller to journal, in order, and to empty. */
  readonly changes: Change[] = [];
  /** For the caller to pass on, in order, and to empty. */
  readonly losses: Loss[] = [];
  readonly movements: Movement[] = [];
  /** The caller may add its own. Each round begins by ringing those that are due. */
  readonly deadlines = new Deadlines<Now>();
  readonly grace: Grace = new Grace(this.deadlines);
  readonly suspectTurns: SuspectTurns = new SuspectTurns(this.deadlines, (subscriber) => this.wakeAllOf(subscriber));
  awake: Queue[] = [];
  private readonly tokenPrefix: string;
  private lastToken = 0;

  /** Lease tokens begin with `tokenPrefix`. No earlier engine over the same facts may have had it. */
  constructor(tokenPrefix: string) {
    this.tokenPrefix = tokenPrefix;
  }

  /** Whether another round has work to do. */
  get busy(): boolean {
    return this.awake.length > 0;
  }

  /** Whether a late round would slow a queue down, and not just make its deliveries larger. */
  get isPressing(): boolean {
    return this.awake.some(({ isBehind }) => isBehind);
  }

  createQueue(key: string, name: string, saved?: SavedContents): Queue {
    const queue = new Queue(key, name, this, saved);
    this.wakeQueue(queue);
    return queue;
  }

  /** Ends its leases and subscriptions, and keeps nothing of it. That takes no fact. */
  deleteQueue(queue: Queue): void {
    queue.gate.retired = true;
    queue.watched = false;
    for (const lease of queue.leases.all()) {
      lease.journaled = false;
      queue.revoke(lease);
    }
    for (const { subscriber } of queue.consumers.all) this.leave(subscriber, queue);
    this.deadlines.delete(queue);
    this.grace.forget(queue);
    this.suspectTurns.forget(queue);
  }

  setRules(queue: Queue, rules: QueueRules, now: Now): void {
    // A holder times its extensions by the period that it was told, so a running lease takes only a longer one.
    for (const lease of queue.leases.all()) {
      if (lease.periodMs === null || (rules.leaseMs !== null && rules.leaseMs <= lease.periodMs)) continue;
      if (rules.leaseMs === null && lease.holder.client.detached) continue;
      lease.periodMs = rules.leaseMs;
      if (lease.timer) queue.startLease(lease, now);
    }
    queue.rules = rules;
    queue.gate.setRules(rules);
    setFairness(queue, rules);
    setPace(queue, rules);
    for (const { subscriber } of queue.consumers.all) this.grantBacklog(subscriber);
    this.wakeQueue(queue);
  }

  /** Stops its deliveries, or lets them go on. Leases stand, and time goes on. That takes no fact. */
  setPaused(queue: Queue, paused: boolean): void {
    queue.gate.paused = paused;
    this.wakeQueue(queue);
  }

  /** Subscribes to queues, each with its filter, or replaces a subscription in one step. The leases that it holds stay. */
  subscribe(subscriber: Subscriber, queues: ReadonlyMap<Queue, Selector | undefined>, requestedBacklog: number): void {
    for (const queue of subscriber.queues) if (!queues.has(queue)) this.removeFrom(subscriber, queue);
    for (const [queue, selector] of queues) this.addTo(subscriber, queue, selector);
    subscriber.requestedBacklog = requestedBacklog;
    this.grantBacklog(subscriber);
  }

  /** Adds one queue to a subscription. */
  join(subscriber: Subscriber, queue: Queue, selector: Selector | undefined): void {
    // Its first queue has had no reason to say that it is backlogged.
    if (subscriber.queues.size === 1) this.wakeAllOf(subscriber);
    const most = subscriber.queues.size === 0 ? subscriber.requestedBacklog : subscriber.backlog;
    subscriber.backlog = Math.min(most, queue.rules.maxPerSubscriptionBacklog);
    this.addTo(subscriber, queue, selector);
  }

  /** Takes one queue out of a subscription. */
  leave(subscriber: Subscriber, queue: Queue): void {
    this.removeFrom(subscriber, queue);
    const { backlog, requestedBacklog } = subscriber;
    if (backlog < requestedBacklog && backlog === queue.rules.maxPerSubscriptionBacklog) this.grantBacklog(subscriber);
  }

  /** Gives the subscriber nothing more. The leases that it holds stay. */
  stop(subscriber: Subscriber): void {
    this.subscribe(subscriber, new Map(), 1);
  }

  /**
   * Returns what the subscriber holds, which uses up an attempt only after a `disconnect`. Unless it leaves cleanly,
   * leases with grace wait for it first. `clientLeases` is the number of messages that went down with its client.
   */
  unsubscribe(subscriber: Subscriber, how: Departure, now: Now, clientLeases = subscriber.leased): void {
    const failure = how === 'disconnect' ? disconnection(clientLeases) : undefined;
    this.stop(subscriber);
    if (subscriber.client.detached) return;
    subscriber.absence = { failure };
    for (const lease of subscriber.leases.values()) {
      const { queue } = lease;
      if (how === 'clean' || lease.graceMs === null) queue.giveBack(lease, queue.leases.held(lease), failure);
      else if (!lease.inGrace) queue.leases.startGrace(lease, now);
    }
    if (subscriber.leased > 0) this.grace.keep(subscriber);
  }

  /** For a client that seems gone but keeps its connection: the leases that have no period fare as in a disconnect. */
  abandonUntimed(subscriber: Subscriber, now: Now, clientLeases: number): void {
    for (const lease of subscriber.leases.values()) {
      if (lease.periodMs !== null || lease.inGrace) continue;
      if (lease.graceMs === null) lease.queue.revoke(lease, disconnection(clientLeases));
      else lease.queue.leases.startGrace(lease, now);
    }
  }

  /** The subscriber may now have room, or be ready again. */
  wake(subscriber: Subscriber): void {
    const { queues, backlogged } = subscriber;
    for (const queue of queues.size > 1 ? backlogged : queues) this.wakeQueue(queue);
    if (backlogged.size > 0) backlogged.clear();
  }

  /** Begins a round, with the queues that have been woken or have fallen due. */
  round(now: Now): Round {
    this.deadlines.ring(now);
    return new Round(this, now);
  }

  // The members from here on are for the engine's own parts.

  wakeQueue(queue: Queue): void {
    if (!queue.awake) this.awake.push(queue);
    queue.awake = true;
  }

  takeAwake(): Queue[] {
    const queues = this.awake;
    this.awake = [];
    for (const queue of queues) queue.awake = false;
    return queues;
  }

  openLease(queue: Queue, holder: Subscriber, now: Now): Lease {
    const { leaseMs, leaseGraceMs } = queue.rules;
    const lease = new LeaseOf(queue, holder, {
      token: this.tokenPrefix + ++this.lastToken,
      periodMs: leaseMs ?? (holder.client.detached ? DETACHED_LEASE_MS : null),
      graceMs: holder.client.reclaims ? leaseGraceMs : null,
      sinceMs: now.monotonicMs,
    });
    if (lease.graceMs !== null) this.grace.opened(lease);
    return lease;
  }

  restoreLease(queue: Queue, fact: Leased): void {
    this.grace.restore(queue, fact);
  }

  private wakeAllOf(subscriber: Subscriber): void {
    for (const queue of subscriber.queues) this.wakeQueue(queue);
  }

  private addTo(subscriber: Subscriber, queue: Queue, selector: Selector | undefined): void {
    subscriber.queues.add(queue);
    queue.consumers.add(subscriber, selector);
    this.wakeQueue(queue);
  }

  private removeFrom(subscriber: Subscriber, queue: Queue): void {
    subscriber.queues.delete(queue);
    subscriber.backlogged.delete(queue);
    queue.consumers.delete(subscriber);
    // A barrier may have been waiting for it.
    this.wakeQueue(queue);
  }

  private grantBacklog(subscriber: Subscriber): void {
    subscriber.backlog = subscriber.requestedBacklog;
    for (const { rules } of subscriber.queues) {
      subscriber.backlog = Math.min(subscriber.backlog, rules.maxPerSubscriptionBacklog);
    }
    this.wake(subscriber);
  }
}

/** A queue that has messages is given new keys in a fill, and that works out the order in slices. */
function setFairness({ availability, gate }: Queue, { fairnessKey }: QueueRules): void {
  if ((fairnessKey !== null) === (availability.turns !== undefined)) return;
  availability.setFair(fairnessKey !== null);
  if (!gate.filling) for (const _ of availability.buildOrder());
}

function setPace(queue: Queue, rules: QueueRules): void {
  const { gate } = queue;
  const isPaced = (rules.rate ?? rules.ratePerKey ?? rules.maxBacklogPerKey) !== null;
  if (isPaced) gate.pace ??= new Pace(queue);
  gate.pace?.setRules(rules);
  if (!isPaced) gate.pace = undefined;
}

function disconnection(clientLeases: number): Failure {
  return { reason: 'disconnect', together: clientLeases > 1 };
}
