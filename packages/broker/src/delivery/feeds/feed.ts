import type { MillraceError } from '@millrace/base';
import type { Filter } from '@millrace/expression';
import { type Work, WorkTask } from '../../loop/tasks.ts';
import type { Needs } from '../../parts.ts';
import type { Channel } from '../channel.ts';

/** A topic's filter, `undefined` for all its messages, or `false` for none. */
export type FilterFor = (topic: string) => Filter | undefined | false;

/** One source of a subscription's messages. */
export interface Feed {
  /** The channel may have become ready. */
  wake(): void;
  stop(): void;
}

export type FeedNeeds = Needs<'state' | 'tables' | 'tasks' | 'listeners' | 'clock' | 'log' | 'limits'>;

/** Where a feed's messages go. */
export interface FeedTarget {
  readonly needs: FeedNeeds;
  readonly channel: Channel;
  /** The bytes that are held for a reader that lags have changed by this much. */
  hold(bytes: number): void;
  /** The feed has no more to give, or cannot go on. */
  end(error?: MillraceError): void;
}

/** A feed that works in slices, and ends its subscription when the work is done. */
export function slicedFeed(target: FeedTarget, work: Work<void>, cleanUp: () => void): Feed {
  const { tasks, log } = target.needs;
  const task = new WorkTask(work, (result) => {
    if (result?.code === 'journal_damaged') log.error(result.message);
    target.end(result ?? undefined);
  });
  tasks.wake(task);
  return {
    wake: () => tasks.wake(task),
    stop() {
      task.abandon();
      cleanUp();
    },
  };
}
