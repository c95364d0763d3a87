import { type MessageType, MillraceError } from '@millrace/base';
import type { Filter } from '@millrace/expression';
import type { Delete, Settled } from '@millrace/protocol';
import type { Row, Table } from '@millrace/sow';
import { both } from '../access/access.ts';
import type { Records } from '../definitions/topics.ts';
import { clientFilter } from '../delivery/client-filter.ts';
import { sweep } from '../inspection/mend.ts';
import { Survey } from '../inspection/survey.ts';
import { SLICE_UNITS, type Work } from '../loop/tasks.ts';
import type { Needs } from '../parts.ts';
import { workUnits } from '../state/messages/run.ts';
import type { Progress } from '../state/records.ts';
import type { Requester } from './requester.ts';

type PurgeNeeds = Needs<'state' | 'topics' | 'tables' | 'limits'>;

/** Acks a queue's messages, or deletes a SOW topic's records, that match a filter or keys and came before the request. */
export function purge(needs: PurgeNeeds, request: Delete, { caller }: Requester, progress: Progress): Work<Settled> {
  const { type, access } = caller;
  const isAck = request.queuesOnly || needs.topics.isQueue(type, request.topic);
  const permit = access.require(isAck ? 'read' : 'write', type, request.topic);
  // Elsewhere a blank filter is none, and here that would take everything.
  if (request.filter?.trim() === '')
    throw new MillraceError('bad_expression', 'The filter is blank. The filter 1=1 matches every message.');
  if (isAck) {
    const survey = new Survey(needs, caller, { queue: request.topic, filter: request.filter });
    if (!request.keys) return sweep(survey, progress, (ranges) => survey.stored.queue.ack(caller, ranges, true).count);
    const message = `"${request.topic}" is a queue, whose messages have no keys. Give bookmarks or a filter.`;
    throw new MillraceError('bad_request', message);
  }
  const filter = both(permit, clientFilter(needs.limits, request.filter));
  return deleteMatches(needs, () => requireRecords(needs, type, request.topic), request.keys, filter, progress);
}

function requireRecords({ topics }: PurgeNeeds, type: MessageType, name: string): Records {
  const records = topics.records(type, name);
  if (records) return records;
  if (topics.get(type, name).view)
    throw new MillraceError('read_only', `"${name}" is a view. Delete from a topic that it reads.`);
  throw new MillraceError('not_queryable', `${JSON.stringify(name)} is neither a queue nor a SOW topic.`);
}

function* deleteMatches(
  needs: PurgeNeeds,
  find: () => Records,
  wanted: readonly string[] | undefined,
  filter: Filter | undefined,
  progress: Progress,
): Work<Settled> {
  const { state, tables } = needs;
  const records = find();
  const topic = records.stored;
  progress.version ??= topic.lastVersion;
  // Records that have no number do not outlast a restart, so after one they are all later than the request.
  const version = progress.epoch === state.epochs.epochOf(state.nextSeq) ? progress.version : 0;
  const isEarlier = (row: Row): boolean => (row.seq > 0 ? row.seq < progress.end : row.version <= version);
  const { table } = topic;
  let keys: string[] = [];
  let spent = 0;
  for (const key of wanted ? new Set(wanted) : keysOf(records.table)) {
    const row = table.get(records.qualify(key));
    if (row && isEarlier(row) && (filter?.matches(row.subject, progress.timeMs) ?? true)) keys.push(row.key);
    row?.subject.release();
    spent += workUnits(row?.subject.bytes.length ?? 0);
    if (spent < SLICE_UNITS) continue;
    progress.count += tables.deleteRecords(topic, keys, 'deleted');
    yield spent;
    // A reload has given the topic other keys, or another definition.
    if (topic.table !== table) return yield* deleteMatches(needs, find, wanted, filter, progress);
    keys = [];
    spent = 0;
  }
  return { count: progress.count + tables.deleteRecords(topic, keys, 'deleted') };
}

function* keysOf(table: Table): Iterable<string> {
  const cursor = table.cursor();
  for (let row = cursor.next(); row; row = cursor.next()) yield row.key;
}
