import { type MessageType, MillraceError, TopicCache } from '@millrace/base';
import { SLICE_UNITS, WAIT, type Work } from '../../loop/tasks.ts';
import { workUnits } from '../../state/messages/run.ts';
import { type Feed, type FeedTarget, type FilterFor, slicedFeed } from './feed.ts';

export interface ReplayPlan {
  kind: 'replay';
  type: MessageType;
  filterFor: FilterFor;
  /** The number of the next message to look at, which the feed moves on, and the one to stop before. */
  from: number;
  end: number;
  /** For a start in the future: messages are passed over until one is this late. */
  notBeforeMs: number;
}

/** A bookmark subscription. It only ever follows the journal, so joining the live stream cannot skip or repeat. */
export function replayFeed(target: FeedTarget, plan: ReplayPlan): Feed {
  // It keeps pace with every topic, so that retention never finds it behind in history that has nothing for it.
  const unlisten = target.needs.state.onMessages(() => feed.wake());
  const feed = slicedFeed(target, replay(target, plan), unlisten);
  return feed;
}

function* replay({ needs, channel }: FeedTarget, plan: ReplayPlan): Work<void> {
  const { state, clock } = needs;
  const filters = new TopicCache((type, topic) => type === plan.type && (plan.filterFor(topic) ?? true));
  while (plan.from < plan.end) {
    if (plan.from >= state.nextSeq || !channel.ready) {
      yield WAIT;
      continue;
    }
    if (plan.from < state.journal.firstSeq) {
      const message =
        'Retention has removed history that this replay had not yet read. Start again from 0, or from 0|1|.';
      throw new MillraceError('unknown_bookmark', message);
    }
    const run = state.store.get(plan.from);
    const filter = filters.get(run.type, run.topic);
    if (run.hidden || run.only || run.timeMs < plan.notBeforeMs || !filter) {
      plan.from = run.end;
      yield workUnits(run.bodies.length);
      continue;
    }
    plan.notBeforeMs = 0;
    const nowMs = clock.wallMs();
    let spent = 0;
    for (; plan.from < run.end && channel.ready && spent < SLICE_UNITS; plan.from++) {
      spent += workUnits(run.sizeOf(plan.from));
      if (filter === true || filter.matches(run.subject(plan.from), nowMs)) channel.send(run, plan.from);
    }
    yield spent;
  }
}
