import type { Cause, Ranges } from '@millrace/base';
import {
  type Ack,
  type Cancel,
  type CommandOf,
  ERROR_LENGTH_MAX,
  type Expire,
  type Extend,
  type Published,
  type Settled,
  STACK_LENGTH_MAX,
} from '@millrace/protocol';
import type { Queue, Settlement } from '@millrace/queue';
import type { Caller } from '../access/caller.ts';
import { splitByGrant } from '../access/split-by-grant.ts';
import type { Records } from '../definitions/topics.ts';
import type { Needs } from '../parts.ts';
import { type PublishNeeds, publishAll } from '../publishing/publish.ts';
import { isRefusal } from '../refusal.ts';
import type { Answer } from './answer.ts';
import type { Requester } from './requester.ts';

export type SettleNeeds = PublishNeeds & Needs<'log' | 'now'>;

/** A message that is cancelled this often with no delay draws a line in the log. */
const SPINNING_CANCELS = 100;
/** A result of up to this size is stored though the journal is full, since it is acks that make room. */
const UNCHECKED_RESULT_BYTES = 4096;

/** Carries out an ack, a cancel, an expiry or an extension. */
export function settle(needs: SettleNeeds, request: Ack | Cancel | Expire | Extend, { caller }: Requester): Settled {
  const { state, topics } = needs;
  const { type, access } = caller;
  const issued = state.epochs.issued(request.epoch, request.ranges, state.nextSeq);
  const plainAck = request.op === 'ack' && !request.publish;
  const records = plainAck && topics.records(type, request.queue);
  if (records) return deleteRecords(needs, caller, records, issued);
  const permit = access.require('read', type, request.queue);
  const { queue } = topics.queue(caller, request.queue);
  const { ranges, forbidden } = permit
    ? splitByGrant(needs, caller, request.queue, queue, issued)
    : { ranges: issued, forbidden: [] };
  if (request.op === 'ack' && (request.result?.length ?? 0) > UNCHECKED_RESULT_BYTES)
    needs.checkRoom(request.result!.length);
  if (plainAck) return reply(ack(needs, caller, queue, ranges, request));
  // No lease can stand on a message that this journal never issued, or that the caller may not read.
  if (ranges.length === 0) return reply({ count: 0, lost: request.ranges });
  const settled = settleLeased(needs, caller, queue, ranges, request);
  return forbidden.length > 0 ? { ...settled, lost: [...(settled.lost ?? []), ...forbidden] } : settled;
}

/** Acks in each queue in turn. A refusal costs only that queue's part. */
export function ackMany(
  needs: SettleNeeds,
  { id, queues, epoch, ranges }: CommandOf<'ackMany'>,
  from: Requester,
): Answer {
  const refused: Published['refused'] = [];
  const lostIn: Settled['lostIn'] = [];
  let count = 0;
  for (const [index, queue] of queues.entries()) {
    try {
      const settled = settle(needs, { op: 'ack', id, queue, epoch, ranges: ranges[index]! }, from);
      count += settled.count ?? 0;
      if (settled.lost) lostIn.push({ index, lost: settled.lost });
    } catch (error) {
      if (!isRefusal(error)) throw error;
      refused.push({ index, code: error.code, message: error.message });
    }
  }
  return { count, refused: refused[0] && refused, lostIn: lostIn[0] && lostIn };
}

function deleteRecords(
  { tables, clock }: SettleNeeds,
  { type, access }: Caller,
  { stored, table, qualify }: Records,
  ranges: Ranges,
): Settled {
  access.require('write', type, table.name);
  // A bookmark may be of another topic of the same pattern.
  const prefix = qualify('');
  const keys = stored
    .keysAt(ranges)
    .filter((key) => key.startsWith(prefix))
    .filter((key) => access.allows('write', table.name, stored.table.get(key)!.subject, clock.wallMs()));
  return { count: tables.deleteRecords(stored, keys, 'deleted') };
}

function settleLeased(
  needs: SettleNeeds,
  caller: Caller,
  queue: Queue,
  ranges: Ranges,
  request: Ack | Cancel | Expire | Extend,
): Settled & Published {
  switch (request.op) {
    case 'ack': {
      if (!queue.holds(caller, request.lease, ranges[0]!)) return reply({ count: 0, lost: ranges });
      // One step, and so one journal batch.
      const { unheard } = publishAll(needs, caller, request.publish!);
      return { ...reply(ack(needs, caller, queue, ranges, request)), unheard };
    }
    case 'cancel':
      return reply(cancel(needs, caller, queue, ranges, request));
    case 'expire':
      return reply(queue.expire(caller, request.lease, ranges, cutCause(request)));
    case 'extend': {
      const extended = queue.extend(caller, request.lease, ranges, needs.now());
      return { ...reply(extended), leaseMs: extended.periodMs ?? undefined };
    }
  }
}

function ack({ state }: SettleNeeds, caller: Caller, queue: Queue, ranges: Ranges, { result }: Ack): Settlement {
  const settlement = queue.ack(caller, ranges);
  if (!result || settlement.count === 0) return settlement;
  state.recordChanges();
  const ending = state.jobs.endings.at(-1);
  if (ending?.stored.queue === queue && ending.seq === ranges[0]) ending.result = result;
  return settlement;
}

function cancel(
  { clock, log }: SettleNeeds,
  caller: Caller,
  queue: Queue,
  ranges: Ranges,
  request: Cancel,
): Settlement {
  const { lease, delayMs, attempt, together } = request;
  if (attempt === false) {
    if (!delayMs) return queue.release(caller, lease, ranges);
    return queue.defer(caller, lease, ranges, clock.wallMs() + delayMs, cutCause(request).error);
  }
  const cancelled = queue.cancel(caller, lease, ranges, {
    wallMs: clock.wallMs(),
    delayMs,
    together,
    ...cutCause(request),
  });
  const atOnce = delayMs === undefined && queue.rules.retryDelayMs === null;
  if (atOnce && cancelled.count > 0 && queue.contents.cancels.get(ranges[0]!) === SPINNING_CANCELS) {
    log.warn(
      { queue: request.queue, client: caller.name },
      `A message of queue "${request.queue}" has been cancelled ${SPINNING_CANCELS} times, and goes out again at once ` +
        'each time. Give the queue a <RetryDelay>, or <MaxDeliveries> and a <DeadLetterTopic>.',
    );
  }
  return cancelled;
}

function cutCause({ error, stack }: Cause): Cause {
  return { error: error?.slice(0, ERROR_LENGTH_MAX), stack: stack?.slice(0, STACK_LENGTH_MAX) };
}

function reply({ count, lost }: Settlement): Settled {
  return lost.length > 0 ? { count, lost } : { count };
}
