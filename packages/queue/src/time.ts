import { type Deadlines, pushRange, type Ranges } from '@millrace/base';
import type { DropCause } from './contents.ts';
import { type Question, question } from './question.ts';
import type { Lease, Queue } from './queue.ts';
import type { Now } from './rules.ts';

/** When its next message expires or ends its delay, on the wall clock. It is 0 while it has messages to drop. */
function wallDeadlineMs({ contents, gate }: Queue): number {
  if (gate.retired || gate.filling) return Number.POSITIVE_INFINITY;
  return contents.dropping.size > 0 ? 0 : Math.min(contents.expiries.key, contents.dueTimes.earliestMs);
}

/** When its next lease ends, or a delivery leaves the window of a rate. */
function monotonicDeadlineMs({ leases, gate }: Queue): number {
  if (gate.retired) return Number.POSITIVE_INFINITY;
  const leaseEndMs = leases.earliest()?.deadlineMs ?? Number.POSITIVE_INFINITY;
  return gate.pace ? Math.min(leaseEndMs, gate.pace.nextMs) : leaseEndMs;
}

/** Whether `advance` has work. */
export function isDue(queue: Queue, now: Now): boolean {
  return wallDeadlineMs(queue) <= now.wallMs || monotonicDeadlineMs(queue) <= now.monotonicMs;
}

/** Has the queue woken when it next is due. */
export function setDeadlines(queue: Queue, deadlines: Deadlines<Now>): void {
  deadlines.set(queue, 'wallMs', wallDeadlineMs(queue));
  deadlines.set(queue, 'monotonicMs', monotonicDeadlineMs(queue));
}

/** Does about `budget` units of what the passing of time calls for. */
export function* advance(queue: Queue, now: Now, budget: number): Generator<Question, void> {
  queue.gate.pace?.slide(now, budget);
  if (queue.gate.filling) return endLeases(queue, now, budget);
  let left = budget;
  left -= yield* expire(queue, now, left);
  left -= endDelays(queue, now, left);
  // A lease that ends must know whether its messages are overdue.
  if (queue.contents.expiries.key > now.wallMs) endLeases(queue, now, left);
  if (queue.contents.dropping.size > 0) yield* drop(queue, budget);
}

function* expire(queue: Queue, now: Now, budget: number): Generator<Question, number> {
  const { expiries, members, overdue, dropping } = queue.contents;
  const expired = new Set<number>();
  const ranges: Ranges = [];
  let spent = 0;
  while (spent < budget && expiries.key <= now.wallMs) {
    const seq = expiries.first;
    expiries.shift();
    spent++;
    if (!members.has(seq) || dropping.has(seq) || expired.has(seq)) continue;
    if (queue.leases.get(seq)) {
      overdue.add(seq);
    } else {
      spent += (yield* costOf(queue, seq)) - 1;
      expired.add(seq);
      pushRange(ranges, seq);
    }
  }
  if (ranges.length > 0) queue.remove(ranges, 'time_limit');
  return spent;
}

function endDelays({ contents, availability }: Queue, now: Now, budget: number): number {
  const { dueTimes } = contents;
  let spent = 0;
  for (; spent < budget && dueTimes.earliestMs <= now.wallMs; spent++) {
    const seq = dueTimes.earliest;
    dueTimes.delete(seq);
    if (contents.isDue(seq)) availability.add(seq);
  }
  return spent;
}

function endLeases(queue: Queue, now: Now, budget: number): void {
  let spent = 0;
  for (let lease = queue.leases.earliest(); lease && spent < budget; lease = queue.leases.earliest()) {
    if (lease.deadlineMs > now.monotonicMs) break;
    spent += lease.size;
    const { client, absence } = lease.holder;
    const unheardMs = now.stalledMs + client.unheardMs() - lease.unheardMs;
    if (unheardMs >= 1) queue.leases.setDeadline(lease, makeUpMs(lease, unheardMs), now);
    // Silence may be a lost connection that neither end has noticed yet.
    else if (client.silent && lease.graceMs !== null && !lease.inGrace) queue.leases.startGrace(lease, now);
    else queue.revoke(lease, absence ? absence.failure : { reason: 'lease_expired' });
  }
}

/** The time in which its holder could not be heard, rounded up so that the lease table sees few durations. */
function makeUpMs({ inGrace, graceMs, periodMs }: Lease, unheardMs: number): number {
  return Math.min(2 ** Math.ceil(Math.log2(unheardMs)), (inGrace ? graceMs : periodMs)!);
}

function* costOf(queue: Queue, seq: number): Generator<Question, number> {
  const asked = question(queue.key, seq);
  yield asked;
  return asked.cost;
}

function* drop(queue: Queue, budget: number): Generator<Question, void> {
  const groups = new Map<DropCause, Ranges>();
  let spent = 0;
  for (const [seq, cause] of queue.contents.dropping) {
    if (!groups.has(cause)) groups.set(cause, []);
    pushRange(groups.get(cause)!, seq);
    spent += yield* costOf(queue, seq);
    if (spent >= budget) break;
  }
  for (const [cause, ranges] of groups) queue.change({ kind: 'removed', ...cause, ranges });
}
