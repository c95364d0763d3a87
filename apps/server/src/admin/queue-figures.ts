import type { MessageType } from '@millrace/protocol';
import type { Context } from '../broker/context.ts';

export interface QueueFigures {
  name: string;
  messageType: MessageType;
  available: number;
  leased: number;
  delayed: number;
  subscriptions: number;
}

export function queueFigures({ topics }: Context): QueueFigures[] {
  return topics.queues.map(({ settings: { name, messageType }, stored: { queue } }) => ({
    name,
    messageType,
    available: queue.available.size,
    leased: queue.leases.size,
    delayed: queue.contents.dueTimes.size,
    subscriptions: queue.seats.size,
  }));
}
