import type { Clock } from '@millrace/base';
import type { Change } from '@millrace/sow';
import type { Work } from '../loop/tasks.ts';
import type { LiveView } from './live-view.ts';

/** What one flush does before it leaves the rest to slices, in steps of a join or rows announced. */
const FLUSH_STEPS = 2048;

/** A change for one source of a view or, with none, a point at which the views were to be flushed. */
type Deferred = [live: LiveView, source: number, change: Change] | undefined;

/**
 * Brings the views up to date with their sources. One change to a join can touch any number of rows, so this can fall
 * behind. Whatever happens to the sources meanwhile waits its turn, so the views announce just what they would have.
 */
export class ViewUpdates {
  /** While this is false, a flush does all of its work. */
  maySlice = false;
  private readonly clock: Clock;
  private readonly dirty = new Set<LiveView>();
  private readonly passOnMovements: () => void;
  private readonly deferred: Deferred[] = [];
  private unfinished: Generator<void> | undefined;
  private isWorking = false;

  constructor(clock: Clock, passOnMovements: () => void) {
    this.clock = clock;
    this.passOnMovements = passOnMovements;
  }

  /** Until `catchUp` has ended, no command may run and the journal's batch must stay open. */
  get isBehind(): boolean {
    return this.unfinished !== undefined;
  }

  /** A source of a loaded view has changed. */
  take(live: LiveView, source: number, change: Change): void {
    if (this.unfinished && !this.isWorking) return void this.deferred.push([live, source, change]);
    live.take(source, change);
    this.dirty.add(live);
  }

  forget(live: LiveView): void {
    this.dirty.delete(live);
  }

  flush(): void {
    if (this.isWorking) return;
    this.passOnMovements();
    if (this.unfinished) return void this.deferred.push(undefined);
    if (this.dirty.size === 0) return;
    this.unfinished = this.work();
    for (let left = this.maySlice ? FLUSH_STEPS : Number.POSITIVE_INFINITY; left > 0 && this.unfinished; left--)
      this.step();
  }

  *catchUp(): Work<void> {
    for (; this.unfinished; yield 2) this.step();
  }

  private step(): void {
    this.isWorking = true;
    try {
      if (this.unfinished!.next().done) this.unfinished = undefined;
    } finally {
      this.isWorking = false;
    }
  }

  private *work(): Generator<void> {
    yield* this.settle();
    while (this.deferred.length > 0) {
      for (const deferred of this.deferred.splice(0)) {
        if (deferred) this.take(...deferred);
        else yield* this.settle();
      }
    }
    yield* this.settle();
  }

  private *settle(): Generator<void> {
    for (; this.dirty.size > 0; this.passOnMovements()) {
      const batch = [...this.dirty].sort((a, b) => a.rank - b.rank);
      for (const live of batch) {
        if (live.rank > batch[0]!.rank) break;
        if (this.dirty.delete(live)) yield* live.flush(this.clock.wallMs());
      }
    }
  }
}
