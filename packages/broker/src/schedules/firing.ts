import { type MessageType, MillraceError } from '@millrace/base';
import { badSchedule } from '@millrace/catalog';
import { checkSizes, type Messages, SCHEDULE_BYTES_MAX } from '@millrace/protocol';
import { FULL_ACCESS } from '../access/access.ts';
import type { Caller } from '../access/caller.ts';
import type { Topic } from '../definitions/topics.ts';
import { judge } from '../publishing/judge.ts';
import { type PublishNeeds, publishAll } from '../publishing/publish.ts';
import { Run } from '../state/messages/run.ts';
import type { StoredOptions } from '../state/records.ts';
import type { ScheduledMessage, ScheduleId } from '../state/schedules/schedule-records.ts';
import { bytesOf } from '../state/schedules/stored-schedules.ts';

const TIME_HEADER = 'millrace-scheduled-for';

type Source = ScheduleId & ScheduledMessage;

/** Stores one firing's message, or throws before any effect. The caller records the firing in the same step. */
export function publishFiring(needs: PublishNeeds, source: Source, atMs: number): void {
  const messages = messageOf(source, atMs);
  requireStorable(needs, source.type, messages);
  publishAll(needs, serverAs(source.type), [messages]);
}

/** Throws unless the user could publish this very message at any time, and it would be stored. It changes nothing. */
export function checkFiring(needs: PublishNeeds, caller: Caller, source: Source): void {
  const { access, type } = caller;
  const { name, headers } = source;
  // It comes first, since any other refusal would tell a stranger how the topic is configured.
  const permit = access.require('write', type, source.topic);
  if (permit?.usesClock || permit?.text.includes(TIME_HEADER)) {
    throw access.refusal(`schedule messages to ${JSON.stringify(source.topic)}, as the grant's filter reads the clock`);
  }
  if (headers && Object.hasOwn(headers, TIME_HEADER)) {
    throw badSchedule(name, `headers: The server sets ${TIME_HEADER} on each firing. Leave it out.`);
  }
  const bytes = bytesOf(source);
  if (bytes > SCHEDULE_BYTES_MAX) {
    throw new MillraceError(
      'limit_exceeded',
      `A schedule's message may have ${SCHEDULE_BYTES_MAX} bytes, headers included, and this one has ${bytes}. ` +
        'Store the data elsewhere, and schedule a reference to it.',
    );
  }
  const timeMs = needs.clock.wallMs();
  const messages = messageOf(source, timeMs);
  const topic = requireStorable(needs, type, messages);
  const run = new Run({ ...messages, topic: topic.target, type, first: 0, timeMs });
  const [refusal] = judge(needs, caller, topic, run, false).refused;
  if (refusal) throw new MillraceError(refusal.code, refusal.message);
}

function messageOf({ name, topic, body, headers }: Source, atMs: number): Messages {
  const options: StoredOptions = {
    headers: { ...headers, [TIME_HEADER]: new Date(atMs).toISOString() },
    schedule: name,
  };
  return { topic, sizes: [body.length], bodies: body, options: [options] };
}

function requireStorable({ topics, limits }: PublishNeeds, type: MessageType, messages: Messages): Topic {
  const topic = topics.get(type, messages.topic);
  const quoted = JSON.stringify(topic.name);
  if (topic.view) {
    throw new MillraceError('read_only', `${quoted} is a view, which is computed. Schedule to a topic that it reads.`);
  }
  if (!topic.journaled) {
    throw new MillraceError(
      'not_journaled',
      `${quoted} is neither a queue nor a journaled topic, so a schedule's messages would not be stored. ` +
        'Define the queue, or list the topic in <TransactionLog>.',
    );
  }
  checkSizes(messages, limits);
  return topic;
}

/** Grants were checked when the schedule was set. */
function serverAs(type: MessageType): Caller {
  return {
    id: '',
    name: 'scheduler',
    type,
    access: FULL_ACCESS,
    requireJournaled: true,
    reclaims: false,
    silent: false,
    unheardMs: () => 0,
  };
}
