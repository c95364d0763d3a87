import { type Change, Follower, type Table, type View } from '@millrace/sow';
import type { Work } from '../loop/tasks.ts';
import { workUnits } from '../state/messages/run.ts';

/** Who has a loaded view take in its changes, and flushes it. */
export interface Updater {
  take(live: LiveView, source: number, change: Change): void;
  forget(live: LiveView): void;
}

/** A view joined to its sources: it is loaded from them in slices, and then kept up by their changes. */
export class LiveView {
  readonly view: View;
  /** Views are flushed in this order, so that one that reads another sees it settled. */
  rank: number;
  /** Called when the view has had to turn a group away. */
  onOverflow: (() => void) | undefined;
  private readonly followers: Follower[];
  private readonly updater: Updater;
  /** What the changes to a join have left to do, in order. */
  private readonly steps: Iterable<void>[] = [];
  private loaded = false;

  constructor(view: View, sources: readonly Table[], rank: number, updater: Updater) {
    this.view = view;
    this.rank = rank;
    this.updater = updater;
    this.followers = sources.map(
      (source, index) =>
        new Follower(source, (change) => {
          if (this.loaded) return updater.take(this, index, change);
          this.take(index, change);
          for (const _ of this.finishSteps());
        }),
    );
  }

  *load(nowMs: () => number): Work<void> {
    for (const [index, follower] of this.followers.entries()) {
      for (let after = follower.next(); after; after = follower.next()) {
        for (const _ of this.view.apply(index, { after }) ?? []);
        yield 1 + workUnits(after.subject.bytes.length);
      }
    }
    for (const _ of this.view.flush(nowMs()));
    this.loaded = true;
  }

  take(source: number, change: Change): void {
    const steps = this.view.apply(source, change);
    if (steps) this.steps.push(steps);
    if (this.view.overflowed) this.onOverflow?.();
  }

  *flush(timeMs: number): Generator<void> {
    if (this.steps.length > 0) yield* this.finishSteps();
    yield* this.view.flush(timeMs);
  }

  stop(): void {
    for (const follower of this.followers) follower.stop();
    this.updater.forget(this);
  }

  private *finishSteps(): Generator<void> {
    for (const steps of this.steps.splice(0)) yield* steps;
  }
}
