import type { Instant, Sleeper } from '@millrace/base';
import type { Sample } from '@millrace/protocol';
import type { Queue } from '@millrace/queue';
import type { Work } from '../loop/tasks.ts';
import { WorkTask } from '../loop/tasks.ts';
import type { Needs } from '../parts.ts';

const PERIOD_MS = 15_000;
const KEPT_MS = 3_600_000;
const SLICE_QUEUES = 256;

/** Available, leased and delayed messages; and those enqueued, acked and failed, in all. */
type Reading = [number, number, number, number, number, number];

/** Its samples are seven numbers each: the time, and a reading in which the counts are those of one period. */
class Series {
  private readonly cells: number[] = [];
  private last: Reading | undefined;

  /** A sample stands until the next, so one that says the same takes no room. */
  note(atMs: number, reading: Reading): void {
    const { cells, last } = this;
    const sample = reading.map((figure, index) => (index < 3 ? figure : Math.max(0, figure - (last?.[index] ?? 0))));
    this.last = reading;
    if (cells.length === 0 || sample.some((figure, index) => figure !== cells.at(index - 6)))
      cells.push(atMs, ...sample);
    while (cells[7]! <= atMs - KEPT_MS) cells.splice(0, 7);
  }

  get samples(): Sample[] {
    return Array.from({ length: this.cells.length / 7 }, (_, index) => {
      const [atMs, available, leased, delayed, enqueued, acked, failed] = this.cells.slice(
        index * 7,
        index * 7 + 7,
      ) as [number, ...Reading];
      return { atMs, available, leased, delayed, enqueued, acked, failed, periodMs: PERIOD_MS };
    });
  }
}

/** The last hour of each queue's figures, and of their sum. It is in memory, and begins again at each start. */
export class History implements Sleeper {
  private readonly needs: Needs<'state' | 'tasks' | 'clock'>;
  private readonly byQueue = new WeakMap<Queue, Series>();
  private readonly all = new Series();

  constructor(needs: History['needs']) {
    this.needs = needs;
  }

  start(): void {
    this.needs.state.engine.deadlines.set(this, 'monotonicMs', this.needs.clock.monotonicMs());
  }

  onDeadline({ wallMs, monotonicMs }: Instant): void {
    this.needs.state.engine.deadlines.set(this, 'monotonicMs', monotonicMs + PERIOD_MS);
    this.needs.tasks.wake(new WorkTask(this.sample(wallMs), () => {}));
  }

  /** With no queue, those of the server. A queue that has never had a message has none. */
  of(queue?: Queue): Sample[] {
    return (queue ? this.byQueue.get(queue) : this.all)?.samples ?? [];
  }

  private *sample(atMs: number): Work<void> {
    const sums: Reading = [0, 0, 0, 0, 0, 0];
    let count = 0;
    for (const { queue } of this.needs.state.queues.values()) {
      const { available, leases, contents, totals } = queue;
      const reading: Reading = [
        available.size,
        leases.size,
        contents.dueTimes.size,
        totals.enqueued,
        totals.acked,
        totals.failed,
      ];
      if (!this.byQueue.has(queue) && reading.some(Boolean)) this.byQueue.set(queue, new Series());
      this.byQueue.get(queue)?.note(atMs, reading);
      for (const [index, figure] of reading.entries()) sums[index]! += figure;
      if (++count % SLICE_QUEUES === 0) yield SLICE_QUEUES;
    }
    this.all.note(atMs, sums);
  }
}
