import { MillraceError } from '@millrace/base';

/** Long work that goes in slices, between which the event loop runs. */
export interface Task {
  /** Does about `budget` units of work. Returns true if it could go on at once; else it waits to be woken. */
  step(budget: number): boolean;
}

/** A unit is about one small message read and examined. This many take a few milliseconds. */
const TURN_UNITS = 1024;
/** Work that loops over messages yields after about this many. */
export const SLICE_UNITS = 256;

/** Gives the tasks that are awake their slices in turn. */
export class Tasks {
  private readonly awake = new Set<Task>();
  private readonly onWake: () => void;

  constructor(onWake: () => void) {
    this.onWake = onWake;
  }

  get busy(): boolean {
    return this.awake.size > 0;
  }

  wake(task: Task): void {
    this.awake.add(task);
    this.onWake();
  }

  /** Runs a first slice at once, so that a small task is done before the next command. */
  start(task: Task): void {
    if (task.step(SLICE_UNITS)) this.wake(task);
  }

  /** `afterEach` is called between steps, and gives false to have the rest wait. */
  run(afterEach: () => boolean): void {
    if (this.awake.size === 0) return;
    const budget = Math.max(SLICE_UNITS, Math.floor(TURN_UNITS / this.awake.size));
    let left = TURN_UNITS;
    for (const task of [...this.awake]) {
      if (left <= 0) break;
      if (!this.awake.delete(task)) continue;
      const unfinished = task.step(budget);
      const goesOn = afterEach();
      if (unfinished) this.awake.add(task);
      if (!goesOn) return;
      left -= unfinished ? budget : SLICE_UNITS / 8;
    }
  }
}

/** Work yields the units that it has just spent, or `WAIT` when it can do no more until it is woken. */
export type Work<Result> = Generator<number, Result>;

export const WAIT = -1;

/** A task that is written as a generator. A refusal that it throws ends it, and is its result. */
export class WorkTask<Result> implements Task {
  private readonly work: Work<Result>;
  private readonly onPause: (() => void) | undefined;
  private onEnd: ((result: Result | MillraceError) => void) | undefined;

  /** `onPause` is called at the end of each slice but the last, within the same journal batch. */
  constructor(work: Work<Result>, onEnd: (result: Result | MillraceError) => void, onPause?: () => void) {
    this.work = work;
    this.onPause = onPause;
    this.onEnd = onEnd;
  }

  step(budget: number): boolean {
    for (let left = budget; left > 0 && this.onEnd; ) {
      let next: IteratorResult<number, Result | MillraceError>;
      try {
        next = this.work.next();
      } catch (error) {
        if (!(error instanceof MillraceError)) throw error;
        next = { done: true, value: error };
      }
      if (!next.done && next.value === WAIT) return false;
      if (next.done) {
        const onEnd = this.onEnd;
        this.onEnd = undefined;
        onEnd?.(next.value);
      } else {
        left -= next.value;
      }
    }
    if (this.onEnd) this.onPause?.();
    return this.onEnd !== undefined;
  }

  /** It will do no more, and will report nothing. */
  abandon(): void {
    this.onEnd = undefined;
  }
}
