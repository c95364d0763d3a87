import type { Lease } from '@millrace/queue';
import type { Checkpointer } from '../state/checkpointer.ts';
import { type Context, readClock } from './context.ts';
import { endStep } from './end-step.ts';
import type { Outbox } from './outbox.ts';
import { Job, type Work } from './tasks.ts';

/** The wall clock may step, so it is read at least this often. */
const TICK_MS_MAX = 1000;

interface LoopListener {
  /** More of the state is on disk. */
  synced(): void;
  /** The loop has stopped for good, and what it held back will never be sent. */
  failed(error: unknown): void;
}

/**
 * Sync, then speak. A turn lets the engines work, takes all that clients are to be told, syncs the journal and only
 * then sends. Whatever arrives during one sync makes up the next turn.
 */
export class Loop {
  private readonly context: Context;
  private readonly checkpointer: Checkpointer;
  private readonly listener: LoopListener;
  private readonly outboxes = new Set<Outbox>();
  private idleWaiters: (() => void)[] = [];
  /** While a reload runs: the work that waits for it. */
  private postponed: (() => void)[] | undefined;
  private wanted = false;
  private running = false;
  private draining = false;
  private stopped = false;
  private tickAtMs = Number.POSITIVE_INFINITY;
  private cancelTick: (() => void) | undefined;

  constructor(context: Context, checkpointer: Checkpointer, listener: LoopListener) {
    this.context = context;
    this.checkpointer = checkpointer;
    this.listener = listener;
  }

  /** Runs work that changes the state, and takes a turn soon. An exception means a broken invariant. */
  act(work: () => void): void {
    if (this.postponed) return void this.postponed.push(work);
    this.guard(work);
    this.request();
  }

  get exclusive(): boolean {
    return this.postponed !== undefined;
  }

  /** Runs long work in slices, with no command and no turn in between. Heartbeats go on. */
  runAlone(work: Work<void>): Promise<void> {
    const postponed: (() => void)[] = [];
    this.postponed = postponed;
    return new Promise((resolve) => {
      const job = new Job(work, (error) => {
        if (error) throw error;
        this.postponed = undefined;
        for (const waiting of postponed) this.act(waiting);
        this.request();
      });
      const step = (): void => {
        let unfinished = false;
        this.guard(() => {
          unfinished = job.step(2048);
        });
        if (unfinished) this.context.clock.defer(step);
        else resolve();
      };
      step();
    });
  }

  hasOutput(outbox: Outbox): void {
    this.outboxes.add(outbox);
  }

  request(): void {
    this.wanted = true;
    if (this.running || this.stopped) return;
    this.running = true;
    this.context.clock.defer(() => this.guard(() => this.turn()));
  }

  /** Syncs and sends what there is, starts no further work, and stops. */
  async drain(): Promise<void> {
    if (this.stopped) return;
    this.draining = true;
    this.request();
    await new Promise<void>((resolve) => this.idleWaiters.push(resolve));
  }

  private turn(): void {
    const { state, tasks, tables, building, clock } = this.context;
    if (this.postponed) {
      this.running = false;
      return;
    }
    this.wanted = false;
    let leases: Lease[] = [];
    if (!this.draining) {
      const now = readClock(clock);
      state.publishIds.forgetOld(now.wallMs);
      if (tables.expire(now.wallMs)) this.wanted = true;
      tasks.run(() => endStep(this.context));
      leases = state.engine.round(now);
    }
    endStep(this.context);
    for (const channel of building) channel.flush();
    building.clear();
    const sends = Array.from(this.outboxes, (outbox) => outbox.take());
    this.outboxes.clear();

    state.writer.seal();
    const saveCheckpoint = this.checkpointer.due ? this.checkpointer.take() : undefined;
    const speak = (): void => {
      for (const send of sends) send();
      void saveCheckpoint?.();
      this.endTurn(leases);
    };
    if (state.journal.durableEnd === state.journal.end) speak();
    else state.journal.commit().then(() => this.guard(speak), this.fail);
  }

  private endTurn(leases: readonly Lease[]): void {
    const { state, tasks, tables, clock } = this.context;
    const now = readClock(clock);
    for (const lease of leases) lease.queue.startLease(lease, now);
    this.running = false;
    if (this.postponed) return;
    this.listener.synced();
    if (this.draining) {
      if (this.wanted) this.request();
      else this.stop();
      return;
    }
    this.tickWithin(Math.min(TICK_MS_MAX, state.engine.tick(now), tables.nextExpiryMs - now.wallMs), now.monotonicMs);
    if (this.wanted || state.engine.busy || tasks.busy) this.request();
  }

  private tickWithin(delayMs: number, nowMs: number): void {
    if (nowMs + delayMs >= this.tickAtMs) return;
    this.cancelTick?.();
    this.tickAtMs = nowMs + delayMs;
    this.cancelTick = this.context.clock.after(delayMs, () => {
      this.tickAtMs = Number.POSITIVE_INFINITY;
      this.request();
    });
  }

  private guard(work: () => void): void {
    if (this.stopped) return;
    try {
      work();
    } catch (error) {
      this.fail(error);
    }
  }

  readonly fail = (error: unknown): void => {
    if (this.stopped) return;
    this.stop();
    this.listener.failed(error);
  };

  private stop(): void {
    this.stopped = true;
    this.cancelTick?.();
    for (const resolve of this.idleWaiters.splice(0)) resolve();
  }
}
