import { compileFilter, type Filter } from '@millrace/expression';
import { BOOKMARK_START, MillraceError, parseStartPoint, type Selection } from '@millrace/protocol';
import type { Queue } from '@millrace/queue';
import { Sorter, View } from '@millrace/sow';
import { type TopicMatcher, topicMatcher } from '../config/topic-pattern.ts';
import { resolveStartPoint } from '../state/start-point.ts';
import type { Caller } from './caller.ts';
import type { Context } from './context.ts';
import type { LivePlan } from './feeds/live-feed.ts';
import type { QueryPlan } from './feeds/query-feed.ts';
import type { ReplayPlan } from './feeds/replay-feed.ts';
import { GROUPS_MAX } from './feeds/table-source.ts';
import type { WatchPlan } from './feeds/watch-feed.ts';

/** Where a selection's messages come from. */
export interface Sources {
  /** The queues to lease from, and the filter on them. */
  queues: Queue[];
  filter?: Filter;
  plan?: LivePlan | ReplayPlan | QueryPlan | WatchPlan;
  /** For a replay: where a client that has received nothing yet starts again. */
  resumeFrom?: string;
}

const refuse = (message: string): MillraceError => new MillraceError('bad_request', message);

/** Works out a selection without changing anything, or throws a refusal. A replay goes on from `kept` if given. */
export function resolveSelection(context: Context, caller: Caller, selection: Selection, kept?: ReplayPlan): Sources {
  const { type } = caller;
  const { topic, regex, bookmark, query, delta } = selection;
  const filter = selection.filter?.trim() ? compileFilter(selection.filter) : undefined;
  if (!query && (selection.orderBy !== undefined || selection.topN !== undefined)) {
    throw refuse('Only a query takes "orderBy" and "topN".');
  }
  if (selection.live === false && bookmark === undefined) {
    throw refuse('Only a replay can end at the present. Give a bookmark with "live: false".');
  }
  const aggregated = Boolean(selection.projection?.length || selection.grouping?.length);
  // A queue has no earlier state to compare with, so a delta subscription to it is an ordinary one.
  if (query || selection.sow || aggregated || (delta && (regex || !context.topics.isQueue(type, topic)))) {
    return { queues: [], plan: resolveTable(context, caller, selection, filter, aggregated) };
  }
  if (bookmark !== undefined) return resolveReplay(context, caller, { ...selection, bookmark }, filter, kept);
  return resolveLive(context, caller, selection, filter);
}

function resolveLive({ topics }: Context, caller: Caller, selection: Selection, filter: Filter | undefined): Sources {
  const { type } = caller;
  const { topic, regex, queuesOnly } = selection;
  if (!regex) {
    const queue = queuesOnly ? topics.queue(type, topic) : topics.get(type, topic).queue;
    return queue
      ? { queues: [queue.stored.queue], filter }
      : { queues: [], plan: { kind: 'live', type, topic, filter } };
  }
  const matches = topicMatcher({ text: topic, regex });
  const queues = topics.queues
    .filter(({ settings }) => settings.messageType === type && matches(settings.name))
    .map(({ stored }) => stored.queue);
  if (queuesOnly && queues.length === 0) {
    throw new MillraceError('not_a_queue', `No ${type} queue has a name that matches ${JSON.stringify(topic)}.`);
  }
  // A topic that shares a queue's name is reached only through the queue.
  const others: TopicMatcher = (name) => matches(name) && !topics.isQueue(type, name);
  return { queues, filter, plan: queuesOnly ? undefined : { kind: 'live', type, topic: others, filter } };
}

function resolveTable(
  context: Context,
  caller: Caller,
  selection: Selection,
  filter: Filter | undefined,
  aggregated: boolean,
): QueryPlan | WatchPlan {
  const { type } = caller;
  const { topic, grouping = [], orderBy, topN } = selection;
  const what = 'A query, or a subscription with "sow", "delta", "projection" or "grouping",';
  if (selection.regex) throw refuse(`${what} reads one topic. Give a name in place of the pattern.`);
  if (selection.bookmark !== undefined) throw refuse(`${what} reads the present state. Leave out the bookmark.`);
  if (selection.queuesOnly || selection.maxBacklog !== undefined) {
    throw refuse(`${what} leases nothing. Leave out "maxBacklog".`);
  }
  const table = context.tables.get(type, topic);
  const projection = selection.projection?.length ? selection.projection : grouping;
  const definition = { name: topic, messageType: type, sources: [topic], joins: [], projection, grouping };
  const source = aggregated
    ? {
        table,
        filter: undefined,
        aggregate: new View({ ...definition, filter: filter?.text ?? null }, { groupsMax: GROUPS_MAX }),
      }
    : { table, filter, aggregate: undefined };
  if (!selection.query) return { kind: 'watch', ...source, snapshot: !!selection.sow, delta: !!selection.delta };
  // With no order given, a queue's messages come in the order of delivery.
  const priority = aggregated ? null : context.topics.get(type, topic).queue?.settings.priority;
  const order = orderBy?.trim() || (priority && `${priority} DESC`);
  const sorter = order ? new Sorter(order, topN) : undefined;
  return { kind: 'query', ...source, sorter, topN: topN ?? Number.POSITIVE_INFINITY };
}

function resolveReplay(
  context: Context,
  caller: Caller,
  selection: Selection & { bookmark: string },
  filter: Filter | undefined,
  kept: ReplayPlan | undefined,
): Sources {
  const { state } = context;
  const { type } = caller;
  if (selection.queuesOnly) throw refuse('A replay leases nothing. Leave out the bookmark to consume from a queue.');
  const matches = replayedTopics(context, caller, selection);
  const end = selection.live === false ? state.nextSeq : Number.POSITIVE_INFINITY;
  let resumeFrom = selection.bookmark;
  if (kept) return { queues: [], plan: { ...kept, matches, filter, end }, resumeFrom };

  const point = parseStartPoint(selection.bookmark);
  const from = resolveStartPoint(state, point);
  const notBeforeMs = point.kind === 'time' ? point.timeMs : 0;
  if (point.kind === 'now') {
    resumeFrom = from === 1 ? BOOKMARK_START : state.epochs.bookmarkOf(from - 1);
  }
  return { queues: [], plan: { kind: 'replay', type, matches, filter, from, end, notBeforeMs }, resumeFrom };
}

/** A queue's name stands for its underlying topics. */
function replayedTopics({ topics }: Context, { type }: Caller, { topic, regex }: Selection): TopicMatcher {
  if (regex) return topicMatcher({ text: topic, regex });
  const { queue, journaled, view } = topics.get(type, topic);
  if (queue) return queue.stored.coversTopic;
  if (journaled) return (name) => name === topic;
  const fix = view ? 'Put a queue over the view' : 'List it in <TransactionLog>';
  throw new MillraceError(
    'not_journaled',
    `${JSON.stringify(topic)} is not journaled, so it has no history. ${fix}, or subscribe without a bookmark.`,
  );
}
