import type { Ack, Cancel, Extend, MessageType, Settled } from '@millrace/protocol';
import type { Client, Settlement } from '@millrace/queue';
import { type Context, readClock } from './context.ts';

/** Carries out an ack, a cancel or an extension. */
export function settle(context: Context, client: Client, type: MessageType, request: Ack | Cancel | Extend): Settled {
  const { state, tokens } = context;
  const ranges = state.epochs.issued(request.epoch, request.ranges, state.nextSeq);
  const topic = context.topics.get(type, request.queue);
  if (request.op === 'ack' && topic.sow && !topic.queue) {
    const { stored } = topic.sow;
    return { count: context.tables.deleteRecords(stored, stored.keysAt(ranges), 'deleted') };
  }
  const { queue } = context.topics.queue(type, request.queue).stored;
  if (request.op === 'ack') return reply(queue.ack(client, ranges));
  // No lease can stand on a message that this journal never issued.
  if (ranges.length === 0) return reply({ count: 0, lost: request.ranges });
  if (request.op === 'cancel') {
    return reply(queue.cancel(client, request.lease === undefined ? undefined : tokens.parse(request.lease), ranges));
  }
  const extended = queue.extend(client, tokens.parse(request.lease), ranges, readClock(context.clock));
  return { ...reply(extended), leaseMs: queue.rules.leaseMs ?? undefined };
}

function reply({ count, lost }: Settlement): Settled {
  return lost.length > 0 ? { count, lost } : { count };
}
