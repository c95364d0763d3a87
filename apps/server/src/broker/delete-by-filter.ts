import { compileFilter, type Filter } from '@millrace/expression';
import { type Delete, MillraceError, pushRange, type Ranges, type Settled } from '@millrace/protocol';
import type { Queue } from '@millrace/queue';
import { both } from '../entitlements/access.ts';
import { workUnits } from '../state/run.ts';
import type { StoredTopic } from '../state/stored-topic.ts';
import type { Caller } from './caller.ts';
import { withinLimits } from './client-filter.ts';
import type { Context } from './context.ts';
import type { Work } from './tasks.ts';

/** Messages are matched and removed this many at a time, with nothing in between. */
const SLICE_UNITS = 256;

/** Acks what a queue holds now, or deletes a SOW topic's records, where a filter matches. */
export function deleteByFilter(context: Context, caller: Caller, request: Delete): Work<Settled> {
  const { type, access } = caller;
  const isAck = request.queuesOnly || context.topics.isQueue(type, request.topic);
  const permit = access.require(isAck ? 'read' : 'write', type, request.topic);
  const filter = both(permit, withinLimits(context, request.filter, compileFilter))!;
  if (isAck) return ackMatches(context, caller, context.topics.queue(type, request.topic).stored.queue, filter);
  const { sow, view } = context.topics.get(type, request.topic);
  if (sow) return deleteMatches(context, sow.stored, filter);
  if (view) throw new MillraceError('read_only', `"${request.topic}" is a view. Delete from a topic that it reads.`);
  throw new MillraceError('not_queryable', `${JSON.stringify(request.topic)} is neither a queue nor a SOW topic.`);
}

function* ackMatches({ state, clock }: Context, caller: Caller, queue: Queue, filter: Filter): Work<Settled> {
  const { members } = queue.contents;
  const end = state.nextSeq;
  const nowMs = clock.wallMs();
  let count = 0;
  for (let seq = members.first(); seq < end; seq = members.next(seq)) {
    const ranges: Ranges = [];
    let spent = 0;
    for (; seq < end && spent < SLICE_UNITS; seq = members.next(seq + 1)) {
      const subject = state.store.get(seq).subject(seq);
      spent += workUnits(subject.bytes.length);
      if (filter.matches(subject, nowMs)) pushRange(ranges, seq);
    }
    count += queue.ack(caller, ranges, true).count;
    if (seq >= end) break;
    yield spent;
  }
  return { count };
}

function* deleteMatches(context: Context, topic: StoredTopic, filter: Filter): Work<Settled> {
  const cursor = topic.table.cursor();
  const nowMs = context.clock.wallMs();
  let count = 0;
  let keys: string[] = [];
  let spent = 0;
  for (let row = cursor.next(); row; row = cursor.next()) {
    if (filter.matches(row.subject, nowMs)) keys.push(row.key);
    row.subject.release();
    spent += workUnits(row.subject.bytes.length);
    if (spent < SLICE_UNITS) continue;
    count += context.tables.deleteRecords(topic, keys, 'deleted');
    yield spent;
    keys = [];
    spent = 0;
  }
  return { count: count + context.tables.deleteRecords(topic, keys, 'deleted') };
}
