import type { Lease, Now } from '@millrace/queue';
import { runRound } from '../delivery/run-round.ts';
import type { Needs } from '../parts.ts';
import type { Outbox } from '../session/outbox.ts';
import type { Checkpointer } from '../state/checkpoint/checkpointer.ts';
import { type Work, WorkTask } from './tasks.ts';

/** The wall clock may step, so it is read at least this often. */
const TICK_MS_MAX = 1000;
/**
 * Deliveries run ahead only this long after the start of a commit that succeeded. So a stalled disk soon stops them, and
 * so does a pause in which another instance may have taken over.
 */
const AHEAD_MS_MAX = 250;
/** How long an ack that nobody waits for may wait to share another change's sync. */
const UNAWAITED_MS_MAX = 5;
/** While turns with at least this many publishers follow one another, a round may wait to fill its deliveries better. */
const CROWD = 8;
const ROUND_GAP_MS_MAX = 4;

const ALONE_SLICE_UNITS = 2048;

type LoopNeeds = Needs<'clock' | 'state' | 'tasks' | 'tables' | 'openChannels' | 'now' | 'endStep'>;

interface LoopListener {
  /** More of the state is on disk. */
  synced(): void;
  /** Long work has begun or ended, during which no client is heard. */
  deaf(isDeaf: boolean): void;
  /** The loop has stopped for good, and what it held back will never be sent. */
  failed(error: unknown): void;
}

/**
 * Sync, then speak. A turn lets the engines work, takes all that clients are to be told, syncs the journal and only
 * then sends. Whatever arrives during one sync makes up the next turn. One thing runs ahead: a message that is on disk
 * goes out without waiting for the ack that made room for it, unless that ack also decides the order.
 */
export class Loop {
  /** Set while long work runs alone, with the work that waits for its end. */
  alone: { readonly ended: Promise<void>; readonly postponed: (() => void)[] } | undefined;
  private readonly needs: LoopNeeds;
  private readonly checkpointer: Checkpointer;
  private readonly listener: LoopListener;
  private outboxes: Outbox[] = [];
  private idleWaiters: (() => void)[] = [];
  /** Those that start when the next commit ends. */
  private leases: Lease[] = [];
  private aheadUntilMs = 0;
  private roundAtMs = Number.NEGATIVE_INFINITY;
  private syncByMs: number | undefined;
  private wanted = false;
  /** It is also set until `start`, so that no turn comes before that. */
  private scheduled = true;
  private committing = false;
  private draining = false;
  private stopped = false;
  private tickAtMs = Number.POSITIVE_INFINITY;
  private cancelTick: (() => void) | undefined;

  constructor(needs: LoopNeeds, checkpointer: Checkpointer, listener: LoopListener) {
    this.needs = needs;
    this.checkpointer = checkpointer;
    this.listener = listener;
  }

  /** Syncs what the start has written, and then lets turns be taken. */
  async start(): Promise<void> {
    this.needs.state.writer.seal();
    await this.needs.state.journal.commit();
    this.scheduled = false;
    this.needs.tables.updates.maySlice = true;
  }

  /** Runs work that changes the state, and takes a turn soon. An exception means a broken invariant. */
  act(work: () => void): void {
    if (this.mustWait()) return void this.alone!.postponed.push(work);
    this.guard(work);
    this.guard(this.needs.endStep);
    this.mustWait();
    this.request();
  }

  /** Whether commands and turns must wait for long work. Views that have fallen behind become such work here. */
  mustWait(): boolean {
    const { updates } = this.needs.tables;
    if (updates.isBehind && !this.alone && !this.stopped) void this.runAlone(updates.catchUp());
    return this.alone !== undefined;
  }

  /** Runs long work in slices, with no command and no turn in between. Heartbeats go on. Wait for `alone` to end first. */
  runAlone(work: Work<void>): Promise<void> {
    const { tables, clock, endStep } = this.needs;
    const postponed: (() => void)[] = [];
    this.listener.deaf(true);
    tables.updates.maySlice = false;
    const task = new WorkTask(work, (error) => {
      if (error) throw error;
      endStep();
      tables.updates.maySlice = true;
      this.listener.deaf(false);
      this.alone = undefined;
      for (const waiting of postponed) this.act(waiting);
      this.request();
    });
    const ended = new Promise<void>((resolve) => {
      const step = (): void => {
        let unfinished = false;
        this.guard(() => {
          unfinished = task.step(ALONE_SLICE_UNITS);
        });
        if (unfinished) clock.defer(step);
        else resolve();
      };
      clock.defer(step);
    });
    this.alone = { ended, postponed };
    return ended;
  }

  hasOutput(outbox: Outbox): void {
    this.outboxes.push(outbox);
  }

  request(): void {
    this.wanted = true;
    if (this.scheduled || this.stopped) return;
    this.scheduled = true;
    this.needs.clock.defer(() => this.guard(() => this.turn()));
  }

  /** Syncs and sends what there is, starts no further work, and stops. */
  async drain(): Promise<void> {
    if (this.stopped) return;
    this.draining = true;
    this.request();
    await new Promise<void>((resolve) => this.idleWaiters.push(resolve));
  }

  private turn(): void {
    const { state, tasks, tables } = this.needs;
    this.scheduled = false;
    if (this.mustWait()) return;
    const now = this.needs.now();
    if (this.committing) {
      if (!this.draining && state.engine.busy && this.mayRunAhead(now)) this.deliver(now, this.mayPutOffRound(now));
      return void this.mustWait();
    }
    this.wanted = false;
    if (!this.draining) {
      state.publishIds.forgetOld(now.wallMs);
      if (tables.expire(now.wallMs)) this.wanted = true;
      if (!this.mustWait()) tasks.run(this.endTask);
    }
    if (!this.mustWait()) this.deliver(now, this.mayPutOffRound(now));
    if (this.mustWait()) return;
    const waitMs = this.syncDelayMs(now);
    if (waitMs === 0) return void this.commit(now);
    this.tickWithin(waitMs, now.monotonicMs);
    if (this.wanted || state.engine.busy || tasks.busy) this.request();
  }

  private readonly endTask = (): boolean => {
    this.needs.endStep();
    return !this.mustWait();
  };

  /** How long the commit may be put off. */
  private syncDelayMs(now: Now): number {
    const { state } = this.needs;
    if (this.draining || this.outboxes.length === 0 || state.nextSeq > state.durableSeq || !this.mayRunAhead(now))
      return 0;
    for (const outbox of this.outboxes) if (!outbox.isUnawaited) return 0;
    this.syncByMs ??= now.monotonicMs + UNAWAITED_MS_MAX;
    return Math.max(0, this.syncByMs - now.monotonicMs);
  }

  private mayRunAhead({ monotonicMs }: Now): boolean {
    return monotonicMs < this.aheadUntilMs && !this.needs.state.writer.holdsDeliveries;
  }

  /**
   * Each delivery costs a write, an ack and a read, however few messages it has. A turn that puts off the round has
   * messages to sync, and another turn follows at once, so no timer is waited for.
   */
  private mayPutOffRound({ monotonicMs }: Now): boolean {
    const { engine, nextSeq, durableSeq } = this.needs.state;
    const isCrowded = this.outboxes.length >= CROWD && nextSeq - durableSeq >= CROWD;
    return isCrowded && !engine.isPressing && monotonicMs - this.roundAtMs < ROUND_GAP_MS_MAX;
  }

  private deliver(now: Now, withoutRound: boolean): void {
    const { state, openChannels, endStep } = this.needs;
    if (!this.draining && !withoutRound && (state.engine.busy || state.engine.deadlines.nextInMs(now) <= 0)) {
      this.roundAtMs = now.monotonicMs;
      for (const lease of runRound(state, now)) this.leases.push(lease);
    }
    endStep();
    for (const channel of openChannels) channel.flush();
    if (openChannels.size > 0) openChannels.clear();
    if (this.mayRunAhead(now)) for (const outbox of this.outboxes) outbox.sendAhead(state.durableSeq);
  }

  private commit({ monotonicMs }: Now): void {
    const { state } = this.needs;
    const { leases } = this;
    const { nextSeq } = state;
    // A consumer's wait is part of a message's latency, and a publisher's is not.
    const sends: (() => void)[] = [];
    const replies: (() => void)[] = [];
    for (const outbox of this.outboxes) (outbox.hasDeliveries ? sends : replies).push(outbox.take());
    this.outboxes = [];
    this.leases = [];
    this.syncByMs = undefined;

    state.writer.seal();
    const saveCheckpoint = this.checkpointer.due ? this.checkpointer.take() : undefined;
    const speak = (): void => {
      state.durableSeq = nextSeq;
      for (const send of sends) send();
      for (const send of replies) send();
      void saveCheckpoint?.();
      this.endTurn(leases);
    };
    this.committing = true;
    if (state.journal.durableEnd === state.journal.end) return void speak();
    state.journal.commit().then(() => {
      this.aheadUntilMs = monotonicMs + AHEAD_MS_MAX;
      this.guard(speak);
    }, this.fail);
  }

  private endTurn(leases: readonly Lease[]): void {
    const { state, tasks, tables } = this.needs;
    const now = this.needs.now();
    for (const lease of leases) lease.queue.startLease(lease, now);
    this.committing = false;
    if (this.alone) return;
    this.listener.synced();
    if (this.draining) {
      if (this.wanted) this.request();
      else this.stop();
      return;
    }
    const waitMs = Math.min(TICK_MS_MAX, state.engine.deadlines.nextInMs(now), tables.nextExpiryMs - now.wallMs);
    if (waitMs > 0) this.tickWithin(waitMs, now.monotonicMs);
    if (waitMs <= 0 || this.wanted || state.engine.busy || tasks.busy) this.request();
  }

  private tickWithin(delayMs: number, nowMs: number): void {
    if (nowMs + delayMs >= this.tickAtMs) return;
    this.cancelTick?.();
    this.tickAtMs = nowMs + delayMs;
    this.cancelTick = this.needs.clock.after(delayMs, () => {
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
    this.alone = undefined;
    this.cancelTick?.();
    for (const resolve of this.idleWaiters.splice(0)) resolve();
  }
}
