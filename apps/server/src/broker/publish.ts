import type { Subject } from '@millrace/expression';
import { MESSAGE_BYTES_MAX, type Messages, type MessageType, MillraceError, type Published } from '@millrace/protocol';
import type { MessagesRecord } from '../state/records.ts';
import { Run } from '../state/run.ts';
import { ownedSubject } from '../state/stored-topic.ts';
import type { Context } from './context.ts';
import type { ConfiguredSowTopic } from './topics.ts';

/** Stores messages if their topic is journaled, and hands them to its queues, its SOW and its listeners. */
export function publish(context: Context, type: MessageType, messages: Messages, delta = false): Published {
  const { target, journaled, sow, view } = context.topics.get(type, messages.topic);
  if (view) {
    throw new MillraceError('read_only', `"${target}" is a view, which is computed. Publish to a topic that it reads.`);
  }
  const { sizes, bodies, options } = messages;
  const timeMs = context.clock.wallMs();
  const record: MessagesRecord = { kind: 'messages', topic: target, type, first: 0, timeMs, sizes, bodies, options };
  // A topic with no SOW has no record to merge into, so a delta is a publish.
  if (sow) return publishRecords(context, record, sow, journaled, delta);
  return bookmarks(context, announce(context, record, journaled));
}

function announce({ state, live }: Context, record: MessagesRecord, store: boolean): Run {
  if (store) record.first = state.nextSeq;
  const run = store ? state.commitMessages(record) : new Run(record);
  live.publish(run);
  return run;
}

function bookmarks({ state }: Context, { first, hidden }: Run): Published {
  return first === 0 || hidden ? {} : { epoch: state.epochs.epochOf(first), first };
}

/** What is journaled is each record as the topic keeps it: merged, preprocessed and stamped with its expiration. */
function publishRecords(
  context: Context,
  given: MessagesRecord,
  { stored, settings }: ConfiguredSowTopic,
  journaled: boolean,
  delta: boolean,
): Published {
  const source = new Run(given);
  const accepted: { index: number; key: string; subject: Subject }[] = [];
  const refused: NonNullable<Published['refused']> = [];
  const pending = new Map<string, Subject>();
  for (let index = 0; index < source.end; index++) {
    try {
      const { key, subject } = stored.table.prepare(ownedSubject(source, index), delta, pending);
      if (subject.bytes.length > MESSAGE_BYTES_MAX) {
        const message = `The merged record has ${subject.bytes.length} bytes, past the limit of ${MESSAGE_BYTES_MAX}.`;
        throw new MillraceError('limit_exceeded', message);
      }
      accepted.push({ index, key, subject });
      if (delta) pending.set(key, subject);
    } catch (error) {
      if (!(error instanceof MillraceError)) throw error;
      refused.push({ index, code: error.code, message: error.message });
    }
  }
  if (accepted.length === 0) return { refused };

  const stamp = typeof settings.expiration === 'number' ? { expirationMs: settings.expiration } : undefined;
  const bodies = accepted.map(({ subject }) => subject.bytes);
  const record: MessagesRecord = {
    ...given,
    sizes: bodies.map((body) => body.length),
    bodies: Buffer.concat(bodies),
    options: (stamp ?? given.options) && accepted.map(({ index }) => ({ ...stamp, ...source.optionsOf(index) })),
    hidden: journaled ? undefined : true,
  };
  const run = announce(context, record, journaled || stored.persistent);
  for (const [offset, { key, subject }] of accepted.entries()) {
    stored.put(run, run.first + offset, key, subject);
    // Each publish is an update of its own to the views.
    context.tables.flush();
  }
  return { ...bookmarks(context, run), refused: refused.length > 0 ? refused : undefined };
}
