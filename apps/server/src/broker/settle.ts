import {
  type Ack,
  type Cancel,
  ERROR_LENGTH_MAX,
  type Expire,
  type Extend,
  type Ranges,
  type Settled,
} from '@millrace/protocol';
import type { Queue, Settlement } from '@millrace/queue';
import type { Caller } from './caller.ts';
import { type Context, readClock } from './context.ts';
import { checkPublish, publishChecked } from './publish.ts';
import { splitByGrant } from './split-by-grant.ts';

/** Carries out an ack, a cancel, an expiry or an extension. */
export function settle(context: Context, caller: Caller, request: Ack | Cancel | Expire | Extend): Settled {
  const { state, topics } = context;
  const { type, access } = caller;
  const issued = state.epochs.issued(request.epoch, request.ranges, state.nextSeq);
  const plainAck = request.op === 'ack' && !request.publish;
  if (plainAck && topics.isSowOnly(type, request.queue)) {
    return deleteRecords(context, caller, request.queue, issued);
  }
  const permit = access.require('read', type, request.queue);
  const { queue } = topics.queue(type, request.queue).stored;
  const { ranges, forbidden } = permit
    ? splitByGrant(context, caller, request.queue, queue, issued)
    : { ranges: issued, forbidden: [] };
  if (plainAck) return reply(queue.ack(caller, ranges));
  // No lease can stand on a message that this journal never issued, or that the caller may not read.
  if (ranges.length === 0) return reply({ count: 0, lost: request.ranges });
  const settled = settleLeased(context, caller, queue, ranges, request);
  return forbidden.length > 0 ? { ...settled, lost: [...(settled.lost ?? []), ...forbidden] } : settled;
}

function deleteRecords(
  { topics, tables, clock }: Context,
  { type, access }: Caller,
  name: string,
  ranges: Ranges,
): Settled {
  access.require('write', type, name);
  const { stored } = topics.get(type, name).sow!;
  const keys = stored
    .keysAt(ranges)
    .filter((key) => access.allows('write', name, stored.table.get(key)!.subject, clock.wallMs()));
  return { count: tables.deleteRecords(stored, keys, 'deleted') };
}

function settleLeased(
  context: Context,
  caller: Caller,
  queue: Queue,
  ranges: Ranges,
  request: Ack | Cancel | Expire | Extend,
): Settled {
  const { clock } = context;
  const token = request.lease === undefined ? undefined : context.tokens.parse(request.lease);
  switch (request.op) {
    case 'ack':
      if (!queue.holds(caller, token, ranges[0]!)) return reply({ count: 0, lost: ranges });
      return ackAndPublish(context, caller, queue, ranges, request);
    case 'cancel': {
      const error = request.error?.slice(0, ERROR_LENGTH_MAX);
      return reply(queue.cancel(caller, token, ranges, { wallMs: clock.wallMs(), delayMs: request.delayMs, error }));
    }
    case 'expire':
      return reply(queue.expire(caller, token!, ranges));
    case 'extend': {
      const extended = queue.extend(caller, token!, ranges, readClock(clock));
      return { ...reply(extended), leaseMs: queue.rules.leaseMs ?? undefined };
    }
  }
}

/** One step, and so one journal batch. Every refusal comes before the first effect. */
function ackAndPublish(context: Context, caller: Caller, queue: Queue, ranges: Ranges, ack: Ack): Settled {
  for (const messages of ack.publish!) checkPublish(context, caller, messages);
  for (const messages of ack.publish!) publishChecked(context, caller, messages);
  return reply(queue.ack(caller, ranges));
}

function reply({ count, lost }: Settlement): Settled {
  return lost.length > 0 ? { count, lost } : { count };
}
