import type { Messages, MessageType, Published } from '@millrace/protocol';
import type { MessagesRecord } from '../state/records.ts';
import { Run } from '../state/run.ts';
import type { Context } from './context.ts';

/** Stores messages if their topic is journaled, and hands them to its queues and listeners. */
export function publish(context: Context, type: MessageType, { topic, sizes, bodies, options }: Messages): Published {
  const { state, topics, live, clock } = context;
  const { target, journaled } = topics.get(type, topic);
  const first = journaled ? state.nextSeq : 0;
  const timeMs = clock.wallMs();
  const record: MessagesRecord = { kind: 'messages', topic: target, type, first, timeMs, sizes, bodies, options };
  live.publish(journaled ? state.commitMessages(record) : new Run(record));
  return journaled ? { epoch: state.epochs.epochOf(first), first } : {};
}
