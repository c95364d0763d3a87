import { type Deadlines, Heap, type Ranges, SmallMap, withRange } from '@millrace/base';
import { scan } from './filters/scan.ts';
import type { SuspectTurns } from './order/suspects.ts';
import { NONE } from './packed/seq-set.ts';
import { type Question, question } from './question.ts';
import type { Lease, Queue, Subscriber } from './queue.ts';
import type { Now } from './rules.ts';
import { advance, isDue, setDeadlines } from './time.ts';

/** The messages that one round may expire, and again deliver, so that a round is a short turn of the event loop. */
const ROUND_MESSAGES_MAX = 8192;
const ROUND_BYTES_MAX = 8 * 1024 * 1024;
/** What filters may read in one round, in the units of a question's cost. */
const ROUND_SCAN_UNITS = 2048;

/** A message to send. The caller sets `bytes` to what sending it took. */
export interface Handover {
  lease: Lease;
  seq: number;
  deliveryCount: number;
  bytes: number;
}

/** What a round needs from the engine around it. */
export interface RoundHost {
  readonly deadlines: Deadlines<Now>;
  readonly suspectTurns: SuspectTurns;
  /** The queues that have been woken since the last `takeAwake`. */
  readonly awake: readonly Queue[];
  takeAwake(): Queue[];
  wakeQueue(queue: Queue): void;
  openLease(queue: Queue, holder: Subscriber, now: Now): Lease;
}

/** One queue's part in a round. */
interface Share {
  readonly queue: Queue;
  /** The leases that it has begun. */
  readonly leases: SmallMap<Subscriber, Lease>;
  /** How many messages it has delivered. */
  count: number;
  /** What an at-most-once queue has sent. */
  sent: Ranges | undefined;
  /** What a queue with a rate has sent. */
  metered: Ranges | undefined;
  /** The message that it would deliver next, when it was last asked. */
  next: number;
}

/**
 * One pass over the queues that are awake. It reads no message and sends none: answer its `questions`, then send its
 * `handovers`, then call `end`. No command may come in between.
 */
export class Round {
  private readonly host: RoundHost;
  private readonly now: Now;
  private queues: Queue[] = [];
  private readonly shares: Share[] = [];
  private readonly barriers: Handover[] = [];
  private readonly opened: Lease[] = [];

  constructor(host: RoundHost, now: Now) {
    this.host = host;
    this.now = now;
  }

  /** Does what is due, and has filters tried on new messages. Answer each question before taking the next. */
  *questions(): Generator<Question, void> {
    const { host, now } = this;
    const budget = Math.ceil(ROUND_MESSAGES_MAX / Math.max(1, host.awake.length));
    for (const queue of host.awake) if (isDue(queue, now)) yield* advance(queue, now, budget);
    this.queues = host.takeAwake();
    for (const queue of this.queues) {
      // Until it has caught up with the clock, a queue could deliver a message that has expired.
      if (isDue(queue, now)) host.wakeQueue(queue);
      else if (queue.gate.isOpen && queue.consumers.all.length > 0) {
        const { filters } = queue.availability;
        if (filters && (yield* scan(queue, filters, ROUND_SCAN_UNITS / this.queues.length))) host.wakeQueue(queue);
        if (filters) queue.consumers.narrow(filters);
        if (queue.availability.holds.horizon !== NONE) yield* this.passBarrier(queue);
        this.shares.push({ queue, leases: new SmallMap(), count: 0, sent: undefined, metered: undefined, next: NONE });
      }
    }
    host.suspectTurns.review(this.queues, now.monotonicMs, false);
  }

  /** Send each before taking the next, since that may use up what its subscriber is ready for. */
  *handovers(): Generator<Handover, void> {
    if (this.barriers.length > 0) yield* this.barriers;
    const messagesEach = Math.ceil(ROUND_MESSAGES_MAX / this.shares.length);
    const bytesEach = ROUND_BYTES_MAX / this.shares.length;
    let shared: Share[] | undefined;
    for (const share of this.shares) {
      if (share.queue.consumers.isShared) {
        shared ??= [];
        shared.push(share);
        continue;
      }
      for (let messages = messagesEach, bytes = bytesEach; ; messages--) {
        const subscriber = pick(share);
        if (!subscriber) break;
        if (messages === 0 || bytes <= 0) {
          this.host.wakeQueue(share.queue);
          break;
        }
        const handover = this.handOver(share, subscriber);
        yield handover;
        bytes -= handover.bytes;
      }
    }
    if (shared) yield* this.oldestFirst(shared, messagesEach * shared.length, bytesEach * shared.length);
  }

  /** Returns the new leases, to be started when their messages have left. */
  end(): Lease[] {
    const { host } = this;
    for (const { queue, count, sent, metered } of this.shares) {
      const { filters, ready } = queue.availability;
      if (metered) queue.report({ kind: 'metered', ranges: metered, atMs: this.now.wallMs });
      if (sent) queue.change({ kind: 'removed', reason: 'sent', ranges: sent });
      // Deliveries may have left a filter short of messages that it has looked at.
      if (count > 0 && filters?.cohorts.some(({ cursor }) => queue.contents.members.next(cursor) !== NONE)) {
        host.wakeQueue(queue);
      }
      if (count > 0) queue.isBehind = ready.set.size >= count;
      if (ready.head === NONE && !ready.suspects) continue;
      for (const { subscriber } of queue.consumers.candidates)
        if (subscriber.queues.size > 1) subscriber.backlogged.add(queue);
    }
    for (const queue of this.queues) setDeadlines(queue, host.deadlines);
    host.suspectTurns.review(this.queues, this.now.monotonicMs, true);
    return this.opened;
  }

  /** Serves queues that share subscribers, so that none starves the others. */
  private *oldestFirst(shares: Share[], messagesMax: number, bytesMax: number): Generator<Handover, void> {
    const heap = new Heap<Share>((a, b) => a.next - b.next);
    for (const share of shares) if (pick(share)) heap.add(share);
    // Deliveries only use up room, so a queue that cannot deliver now cannot later in the round.
    for (let messages = messagesMax, bytes = bytesMax; heap.first; ) {
      const share = heap.takeFirst();
      for (let subscriber = pick(share); subscriber; subscriber = pick(share), messages--) {
        if (messages === 0 || bytes <= 0) {
          this.host.wakeQueue(share.queue);
          break;
        }
        if (heap.first && heap.first.next < share.next) {
          heap.add(share);
          break;
        }
        const handover = this.handOver(share, subscriber);
        yield handover;
        bytes -= handover.bytes;
      }
    }
  }

  private handOver(share: Share, subscriber: Subscriber): Handover {
    const { queue, next: seq } = share;
    const { contents } = queue;
    queue.consumers.passTurn();
    share.count++;
    queue.totals.delivered++;
    let lease = share.leases.get(subscriber);
    if (!lease) {
      lease = this.openLease(queue, subscriber);
      share.leases.add(subscriber, lease);
    }
    queue.availability.take(seq);
    queue.leases.add(seq, lease);
    if (queue.gate.pace?.isMetered) {
      queue.gate.pace.count(seq, this.now);
      share.metered = withRange(share.metered ?? [], seq);
    }
    if (contents.suspects.size > 0 && contents.suspects.has(seq)) subscriber.suspect = lease;
    if (queue.rules.semantics === 'at-most-once') share.sent = withRange(share.sent ?? [], seq);
    return { lease, seq, deliveryCount: (contents.failures.get(seq) ?? 0) + 1, bytes: 0 };
  }

  /** Sends the first barrier to every subscriber that wants it, once all before it is settled and they are ready. */
  private *passBarrier(queue: Queue): Generator<Question, void> {
    const { holds, filters } = queue.availability;
    const seq = holds.horizon;
    if (seq !== queue.contents.members.first() || queue.leases.size > 0 || !queue.available.has(seq)) return;
    if (holds.hasOwn(seq)) return;
    const asked = question(queue.key, seq, filters?.selectors);
    if (filters) yield asked;
    const wanting = queue.consumers.all.filter(({ group }) => !group || asked.matching.includes(group.selector));
    if (!wanting.every(({ subscriber }) => subscriber.outlet.ready)) return;
    for (const { subscriber } of wanting) {
      const lease = this.openLease(queue, subscriber);
      lease.barrier = true;
      this.barriers.push({ lease, seq, deliveryCount: 1, bytes: 0 });
    }
    queue.remove([seq, 1], 'barrier');
  }

  private openLease(queue: Queue, subscriber: Subscriber): Lease {
    const lease = this.host.openLease(queue, subscriber, this.now);
    this.opened.push(lease);
    return lease;
  }
}

function pick(share: Share): Subscriber | undefined {
  const { consumers, rules } = share.queue;
  const subscriber = consumers.pick(rules.fairnessModel);
  share.next = consumers.picked;
  return subscriber;
}
