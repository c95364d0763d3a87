import { advance, dueInMs } from './advance.ts';
import type { SavedContents } from './contents.ts';
import type { QueueFact } from './facts.ts';
import { Lease } from './lease.ts';
import { NONE } from './packed/seq-set.ts';
import { Queue, type QueueHost } from './queue.ts';
import type { Now, QueueRules } from './rules.ts';
import type { Subscriber } from './subscriber.ts';

/** The messages that one round may expire, and again deliver, so that a round is a short turn of the event loop. */
const ROUND_MESSAGES_MAX = 8192;
/** What filters may read in one round, in the units of `weigh`. */
const ROUND_SCAN_UNITS = 2048;

/** All of a server's queues, and the subscribers that span them. Commands and the time go in; effects come out. */
export class QueueEngine {
  private readonly queues: Queue[] = [];
  /** The queues that the next round looks at. */
  private stirred: Queue[] = [];
  private readonly host: QueueHost;
  private opened: Lease[] = [];
  private lastToken = 0;

  /**
   * `record` is told each lasting change. No effect that follows may reach a client before it is on disk.
   * `weigh` gives the cost of filtering or dropping a message, where a small one costs 1.
   */
  constructor(record: (queue: Queue, fact: QueueFact) => void, weigh: (seq: number) => number = () => 1) {
    this.host = {
      record,
      weigh,
      stir: (queue) => this.stir(queue),
      openLease: (queue, holder) => {
        const lease = new Lease(queue, holder, ++this.lastToken);
        this.opened.push(lease);
        return lease;
      },
    };
  }

  /** Whether another round has work to do. */
  get busy(): boolean {
    return this.stirred.length > 0;
  }

  createQueue(name: string, saved?: SavedContents): Queue {
    const queue = new Queue(name, this.host, saved);
    this.queues.push(queue);
    return queue;
  }

  setRules(queue: Queue, rules: QueueRules, now: Now): void {
    if (rules.leaseMs !== queue.rules.leaseMs) {
      queue.leases.restartAll(rules.leaseMs === null ? null : now.monotonicMs + rules.leaseMs);
    }
    queue.rules = rules;
    for (const subscriber of queue.seats.subscribers) {
      subscriber.grantBacklog();
      this.wake(subscriber);
    }
    this.stir(queue);
  }

  /** Subscribes, or replaces a subscription in one step. The leases that it holds stay. */
  subscribe(
    subscriber: Subscriber,
    queues: readonly Queue[],
    requestedBacklog: number,
    selectorFor: Subscriber['selectorFor'] = () => undefined,
  ): void {
    // A barrier may have been waiting for it in a queue that it leaves.
    this.wake(subscriber);
    subscriber.selectorFor = selectorFor;
    for (const queue of subscriber.queues) if (!queues.includes(queue)) queue.seats.delete(subscriber);
    for (const queue of queues) queue.seats.add(subscriber, selectorFor(queue));
    subscriber.queues = queues;
    subscriber.requestedBacklog = requestedBacklog;
    subscriber.grantBacklog();
    this.wake(subscriber);
  }

  /**
   * Returns all that the subscriber holds. That uses up an attempt unless it leaves cleanly. `clientLeases` is the
   * number of messages that went down with its client, across all subscriptions.
   */
  unsubscribe(subscriber: Subscriber, how: 'clean' | 'disconnect', clientLeases = subscriber.leased): void {
    const failure = how === 'clean' ? undefined : { reason: how, together: clientLeases > 1 };
    this.subscribe(subscriber, [], 1);
    for (const lease of subscriber.leases.values()) {
      lease.queue.giveBack(lease, lease.queue.leases.held(lease), failure);
    }
  }

  wake(subscriber: Subscriber): void {
    for (const queue of subscriber.queues) this.stir(queue);
  }

  /** Marks the queues in which something has fallen due, and returns how long it is until the next thing does. */
  tick(now: Now): number {
    let soonestMs = Number.POSITIVE_INFINITY;
    for (const queue of this.queues) {
      const waitMs = dueInMs(queue, now);
      if (waitMs <= 0) this.stir(queue);
      else soonestMs = Math.min(soonestMs, waitMs);
    }
    return soonestMs;
  }

  /** Expires and delivers what it can. Returns the new leases, to be started when their messages are sent. */
  round(now: Now): Lease[] {
    const share = Math.ceil(ROUND_MESSAGES_MAX / Math.max(1, this.stirred.length));
    for (const queue of this.stirred) if (dueInMs(queue, now) <= 0) advance(queue, now, share, this.host.weigh);

    const queues = this.stirred;
    const alone: Queue[] = [];
    const shared: Queue[] = [];
    this.stirred = [];
    for (const queue of queues) queue.stirred = false;
    for (const queue of queues) {
      // Until it has caught up with the clock, a queue could deliver a message that has expired.
      const behind = dueInMs(queue, now) <= 0;
      if (behind || queue.dispatcher.scan(now, ROUND_SCAN_UNITS / queues.length)) this.stir(queue);
      if (behind) continue;
      queue.dispatcher.passBarrier(now);
      (queue.seats.isShared ? shared : alone).push(queue);
    }

    for (const queue of alone) {
      let left = share;
      while (left > 0 && queue.dispatcher.deliverNext()) left--;
      if (left === 0) this.stir(queue);
    }
    if (!deliverOldestFirst(shared, share * shared.length)) for (const queue of shared) this.stir(queue);
    for (const queue of queues) queue.dispatcher.endRound();

    const opened = this.opened;
    this.opened = [];
    return opened;
  }

  private stir(queue: Queue): void {
    if (!queue.stirred) this.stirred.push(queue);
    queue.stirred = true;
  }
}

/** Serves queues that share subscribers, so that none starves the others. Returns false if the budget ran out. */
function deliverOldestFirst(queues: readonly Queue[], budget: number): boolean {
  // Deliveries only use up room, so a queue that cannot deliver now cannot later in the round.
  const candidates = new Set(queues);
  for (let left = budget; left > 0; left--) {
    let oldest: Queue | undefined;
    let oldestSeq = NONE;
    for (const queue of candidates) {
      const seq = queue.dispatcher.peek();
      if (seq === NONE) candidates.delete(queue);
      if (seq < oldestSeq) [oldest, oldestSeq] = [queue, seq];
    }
    if (!oldest) return true;
    oldest.dispatcher.deliverNext();
  }
  return false;
}
