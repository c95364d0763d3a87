import { creditCost } from '@millrace/protocol';
import { type Change, Follower, focusUpdate } from '@millrace/sow';
import { workUnits } from '../../state/run.ts';
import { WAIT, type Work } from '../tasks.ts';
import { type Feed, type FeedTarget, slicedFeed } from './feed.ts';
import { type TablePlan, TableSource } from './table-source.ts';

export interface WatchPlan extends TablePlan {
  kind: 'watch';
  snapshot: boolean;
  delta: boolean;
}

type Update = NonNullable<ReturnType<typeof focusUpdate>>;

/** Follows a table: perhaps a snapshot, and then each record that changes in focus or leaves it. It leases nothing. */
export class WatchFeed implements Feed {
  private readonly target: FeedTarget;
  private readonly plan: WatchPlan;
  private readonly source: TableSource;
  private readonly feed: Feed;
  private unlisten: (() => void) | undefined;
  /** Changes wait here for the snapshot's end, and for the reader. */
  private held: Update[] = [];
  private heldBytes = 0;
  /** Whether all that came before has been sent, so that a change can go at once. */
  private caughtUp = false;

  constructor(target: FeedTarget, plan: WatchPlan) {
    this.target = target;
    this.plan = plan;
    this.source = new TableSource(target.context, plan, () => this.wake());
    // An aggregation's first rows are its starting state. Anything else has changes from this moment on.
    if (!plan.snapshot && !plan.aggregate) this.listen();
    this.feed = slicedFeed(target, this.work(), () => {
      this.unlisten?.();
      this.source.stop();
      this.hold(-this.heldBytes);
    });
  }

  wake(): void {
    this.feed.wake();
  }

  stop(): void {
    this.feed.stop();
  }

  private listen(): void {
    this.unlisten ??= this.source.table.listen((change) => this.take(change));
  }

  private *work(): Work<void> {
    yield* this.source.load();
    if (this.plan.snapshot) yield* this.snapshot();
    else this.listen();
    for (;;) {
      this.source.checkSize();
      const updates = this.held;
      this.held = [];
      for (const update of updates) {
        while (!this.target.channel.ready) yield WAIT;
        this.hold(-weigh(update));
        this.send(update);
        yield 1;
      }
      this.caughtUp = this.held.length === 0;
      if (this.caughtUp) yield WAIT;
    }
  }

  private *snapshot(): Work<void> {
    const { channel, context } = this.target;
    const { filter, table } = this.plan;
    const follower = new Follower(this.source.table, (change) => this.take(change));
    this.unlisten = () => follower.stop();
    channel.tell({ op: 'snapshot', sub: channel.sub, phase: 'begin' });
    for (let row = follower.next(); row; row = follower.next()) {
      if (!filter || filter.matches(row.subject, context.clock.wallMs())) channel.sendRow(table.name, row);
      row.subject.release();
      yield 1 + workUnits(row.subject.bytes.length);
      while (!channel.ready) yield WAIT;
    }
    channel.tell({ op: 'snapshot', sub: channel.sub, phase: 'end' });
  }

  private take(change: Change): void {
    const { filter, permit, delta } = this.plan;
    const { channel, context } = this.target;
    const update = focusUpdate(this.source.table, change, { filter, delta, nowMs: context.clock.wallMs() });
    if (!update) return;
    // A filter that reads the clock errs towards a spare notice, which must not name a key that the reader never had.
    if (update.kind === 'oof' && permit && !permit.matches(change.before!.subject, context.clock.wallMs())) return;
    if (this.caughtUp && channel.ready) {
      this.send(update);
      return;
    }
    this.caughtUp = false;
    this.held.push(update);
    this.hold(weigh(update));
    this.wake();
  }

  private send(update: Update): void {
    const { channel } = this.target;
    if (update.kind === 'oof') {
      channel.credit -= creditCost(0);
      channel.tell({ op: 'oof', sub: channel.sub, keys: [update.key], reason: update.reason });
    } else {
      channel.sendRow(this.plan.table.name, update.row, update.kind === 'delta' ? update.bytes : undefined);
    }
  }

  private hold(bytes: number): void {
    this.heldBytes += bytes;
    this.target.hold(bytes);
  }
}

function weigh(update: Update): number {
  return 256 + (update.kind === 'oof' ? 0 : update.row.subject.bytes.length);
}
