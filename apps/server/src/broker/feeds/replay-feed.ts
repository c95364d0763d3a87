import { type MessageType, MillraceError } from '@millrace/protocol';
import type { TopicMatcher } from '../../config/topic-pattern.ts';
import { TopicCache } from '../../state/topic-cache.ts';
import type { Channel } from '../channel.ts';
import type { Context } from '../context.ts';
import { type Task, workUnits } from '../tasks.ts';
import type { Feed } from './feed.ts';

export interface ReplayPlan {
  type: MessageType;
  matches: TopicMatcher;
  /** The number of the first message to look at, and the one to stop before. */
  from: number;
  end: number;
  /** For a start in the future: messages are passed over until one is this late. */
  notBeforeMs: number;
}

/** A bookmark subscription. It only ever follows the journal, so joining the live stream cannot skip or repeat. */
export class ReplayFeed implements Feed, Task {
  /** As it stands now: `from` moves on. */
  readonly plan: ReplayPlan;
  private readonly context: Context;
  private readonly channel: Channel;
  private readonly onEnd: (error?: MillraceError) => void;
  private readonly wanted: TopicCache<boolean>;
  private readonly unlisten: () => void;

  constructor(context: Context, channel: Channel, plan: ReplayPlan, onEnd: (error?: MillraceError) => void) {
    this.context = context;
    this.channel = channel;
    this.plan = plan;
    this.onEnd = onEnd;
    this.wanted = new TopicCache((type, topic) => type === plan.type && plan.matches(topic));
    // It keeps pace with every topic, so that it is never left behind in history that has nothing for it.
    this.unlisten = context.live.listen(
      plan.type,
      () => true,
      () => this.wake(),
    );
    this.wake();
  }

  wake(): void {
    this.context.tasks.wake(this);
  }

  stop(): void {
    this.unlisten();
    this.context.tasks.cancel(this);
  }

  step(budget: number): boolean {
    try {
      return this.read(budget);
    } catch (error) {
      if (!(error instanceof MillraceError)) throw error;
      this.context.log.error(error.message);
      this.onEnd(error);
      return false;
    }
  }

  private read(budget: number): boolean {
    const { plan, channel } = this;
    const { store, nextSeq } = this.context.state;
    let left = budget;
    while (plan.from < Math.min(plan.end, nextSeq)) {
      if (!channel.ready) return false;
      if (left <= 0) return true;
      const run = store.get(plan.from);
      if (run.timeMs < plan.notBeforeMs || !this.wanted.get(run.type, run.topic)) {
        left -= workUnits(run.bodies.length);
        plan.from = run.end;
        continue;
      }
      plan.notBeforeMs = 0;
      for (; plan.from < run.end && channel.ready; plan.from++) {
        left -= workUnits(run.sizes[plan.from - run.first]!);
        channel.send(run, plan.from);
      }
    }
    if (plan.from >= plan.end) this.onEnd();
    return false;
  }
}
