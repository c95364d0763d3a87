import type { QueueStatus, Status } from '@millrace/protocol';
import type { Access } from '../entitlements/access.ts';
import type { Context } from './context.ts';
import type { ConfiguredQueue } from './topics.ts';

export function statusOf(context: Context, access: Access): Status {
  // A filtered grant hides some messages, and they must not be counted either.
  const visible = ({ settings: { messageType, name } }: ConfiguredQueue): boolean =>
    access.admin || access.permit('read', messageType, name) === undefined;
  return {
    server: context.instance ?? context.settings.name,
    queues: context.topics.queues.filter(visible).map(queueStatus),
    cluster: context.cluster?.status(),
  };
}

function queueStatus({ settings: { name, messageType }, stored: { queue } }: ConfiguredQueue): QueueStatus {
  return {
    name,
    messageType,
    available: queue.available.size,
    leased: queue.leases.size,
    delayed: queue.contents.dueTimes.size,
    subscriptions: queue.seats.size,
  };
}
