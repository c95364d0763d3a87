/** Long work that goes in slices, between which the event loop runs. */
export interface Task {
  /** Does about `budget` units of work. Returns true if it could go on at once; else it waits to be woken. */
  step(budget: number): boolean;
}

/** A unit is about one small message read and examined. This many take a few milliseconds. */
const TURN_UNITS = 4096;
const STEP_UNITS_MIN = 256;

/** What reading a message of this size costs. */
export function workUnits(bodyBytes: number): number {
  return 1 + (bodyBytes >>> 9);
}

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

  cancel(task: Task): void {
    this.awake.delete(task);
  }

  /** `afterEach` is called between steps. */
  run(afterEach: () => void): void {
    if (this.awake.size === 0) return;
    const budget = Math.max(STEP_UNITS_MIN, Math.floor(TURN_UNITS / this.awake.size));
    let left = TURN_UNITS;
    for (const task of [...this.awake]) {
      if (left <= 0) break;
      if (!this.awake.delete(task)) continue;
      const unfinished = task.step(budget);
      afterEach();
      if (unfinished) this.awake.add(task);
      left -= unfinished ? budget : STEP_UNITS_MIN / 8;
    }
  }
}
