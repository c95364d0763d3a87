import {
  BOOKMARK_START,
  formatBookmark,
  type MessageType,
  MillraceError,
  parseStartPoint,
  type Selection,
} from '@millrace/protocol';
import type { Queue } from '@millrace/queue';
import { type TopicMatcher, topicMatcher } from '../config/topic-pattern.ts';
import { resolveStartPoint } from '../state/start-point.ts';
import type { Context } from './context.ts';
import type { ReplayPlan } from './feeds/replay-feed.ts';

/** Where a selection's messages come from. */
export interface Sources {
  queues: Queue[];
  live?: string | TopicMatcher;
  replay?: ReplayPlan;
  /** For a replay: where a client that has received nothing yet starts again. */
  resumeFrom?: string;
}

/** Works out a selection without changing anything, or throws a refusal. A replay goes on from `kept` if given. */
export function resolveSelection(
  context: Context,
  type: MessageType,
  selection: Selection,
  kept?: ReplayPlan,
): Sources {
  const { topics } = context;
  if (selection.bookmark !== undefined) return resolveReplay(context, type, selection, selection.bookmark, kept);
  if (selection.live === false) {
    throw new MillraceError('bad_request', 'Only a replay can end at the present. Give a bookmark with "live: false".');
  }
  if (!selection.regex) {
    const queue = selection.queuesOnly ? topics.queue(type, selection.topic) : topics.get(type, selection.topic).queue;
    return queue ? { queues: [queue.stored.queue] } : { queues: [], live: selection.topic };
  }
  const matches = topicMatcher({ text: selection.topic, regex: true });
  const queues = topics.queues
    .filter(({ settings }) => settings.messageType === type && matches(settings.name))
    .map(({ stored }) => stored.queue);
  // A topic that shares a queue's name is reached only through the queue.
  if (!selection.queuesOnly) return { queues, live: (topic) => matches(topic) && !topics.isQueue(type, topic) };
  if (queues.length > 0) return { queues };
  throw new MillraceError(
    'not_a_queue',
    `No ${type} queue has a name that matches ${JSON.stringify(selection.topic)}.`,
  );
}

function resolveReplay(
  context: Context,
  type: MessageType,
  selection: Selection,
  bookmark: string,
  kept: ReplayPlan | undefined,
): Sources {
  const { state } = context;
  if (selection.queuesOnly) {
    throw new MillraceError('bad_request', 'A replay leases nothing. Leave out the bookmark to consume from a queue.');
  }
  const matches = replayedTopics(context, type, selection);
  const end = selection.live === false ? state.nextSeq : Number.POSITIVE_INFINITY;
  if (kept) return { queues: [], replay: { ...kept, matches, end }, resumeFrom: bookmark };

  const point = parseStartPoint(bookmark);
  const from = resolveStartPoint(state, point);
  const notBeforeMs = point.kind === 'time' ? point.timeMs : 0;
  let resumeFrom = bookmark;
  if (point.kind === 'now') {
    resumeFrom = from === 1 ? BOOKMARK_START : formatBookmark(state.epochs.epochOf(from - 1), from - 1);
  }
  return { queues: [], replay: { type, matches, from, end, notBeforeMs }, resumeFrom };
}

/** A queue's name stands for its underlying topics. */
function replayedTopics({ topics }: Context, type: MessageType, { topic, regex }: Selection): TopicMatcher {
  if (regex) return topicMatcher({ text: topic, regex });
  const { queue, journaled } = topics.get(type, topic);
  if (queue) return queue.stored.coversTopic;
  if (journaled) return (name) => name === topic;
  throw new MillraceError(
    'not_journaled',
    `${JSON.stringify(topic)} is not journaled, so it has no history. List it in <TransactionLog>, or subscribe without a bookmark.`,
  );
}
