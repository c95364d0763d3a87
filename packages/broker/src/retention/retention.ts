import { errorMessage, MillraceError } from '@millrace/base';
import type { JournalSettings } from '@millrace/catalog';
import type { ClosedSegment } from '@millrace/journal';
import { type Work, WorkTask } from '../loop/tasks.ts';
import type { Needs } from '../parts.ts';
import type { Checkpointer } from '../state/checkpoint/checkpointer.ts';
import { chooseCut } from './choose-cut.ts';
import { carryForward, estimateLiveBytes } from './live-messages.ts';

const REST_MS = 250;
/** After a pass that found nothing to remove, it rests this much longer for each byte that is live. */
const REST_MS_PER_BYTE = 1 / 200_000;
/** This much may be carried forward out of the disk's reserve, since removing a segment frees far more. */
const RESERVE_USE_BYTES_MAX = 1024 * 1024;

interface RetentionHost {
  /** Has the loop take a turn. */
  request(): void;
  fail(error: unknown): void;
}

/** Keeps the journal within its retention and size, and says when it can take no more messages. */
export class Retention {
  settings: JournalSettings;
  private readonly needs: Needs<'state' | 'tasks' | 'clock' | 'log'>;
  private readonly checkpointer: Checkpointer;
  private readonly host: RetentionHost;
  private pass: Promise<void> | undefined;
  private stopTask: (() => void) | undefined;
  private restUntilMs = 0;
  /** The last pass found nothing to remove. */
  private exhausted = false;
  private generation = 0;

  constructor(needs: Retention['needs'], settings: JournalSettings, checkpointer: Checkpointer, host: RetentionHost) {
    this.needs = needs;
    this.settings = settings;
    this.checkpointer = checkpointer;
    this.host = host;
  }

  /** Whether publishers have outrun a removal that is under way, and should wait for it. */
  get behind(): boolean {
    return this.pass !== undefined && !this.exhausted && this.excessBytes > this.settings.segmentBytes;
  }

  /** Throws `storage_full` if a publish of this size must be refused. */
  checkRoom(bytes: number): void {
    if (this.exhausted && this.excessBytes > 0) {
      throw new MillraceError(
        'storage_full',
        `The journal is at its MaxSize of ${this.settings.sizeBytesMax} bytes, and queues or SOW topics still hold ` +
          'what is in it. Consume or purge messages, or raise MaxSize; publishing then resumes by itself.',
      );
    }
    this.needs.state.journal.checkRoom?.(bytes);
    if (this.needs.state.journal.hasRoomFor(bytes)) return;
    throw new MillraceError(
      'storage_full',
      "The disk that holds the server's journal is full. Consumers can go on. Free some room, and publishing resumes by itself.",
    );
  }

  /** Begins a pass if one is called for. The loop calls it after each turn. */
  poll(): void {
    const { retentionMs, sizeBytesMax } = this.settings;
    if (this.pass || (retentionMs === null && sizeBytesMax === null)) return;
    const over = this.excessBytes > 0;
    if (!over) this.exhausted = false;
    const nowMs = this.needs.clock.monotonicMs();
    if (nowMs < this.restUntilMs && (!over || this.exhausted)) return;
    this.restUntilMs = nowMs + REST_MS;
    const oldMs = this.needs.clock.wallMs() - (retentionMs ?? Number.POSITIVE_INFINITY);
    const segments = this.needs.state.journal.closedSegments().filter(({ timeMaxMs }) => over || timeMaxMs <= oldMs);
    if (segments.length === 0) return;
    const generation = this.generation;
    this.pass = this.remove(segments, oldMs)
      .catch((error) => this.host.fail(error))
      .then(() => {
        if (generation !== this.generation) return;
        this.pass = undefined;
        this.host.request();
      });
  }

  /** Gives up the pass that is under way. What it has carried forward does no harm. */
  abandon(): void {
    this.generation++;
    this.stopTask?.();
    this.pass = undefined;
    this.exhausted = false;
  }

  private get excessBytes(): number {
    const { start, end } = this.needs.state.journal;
    return end - start - (this.settings.sizeBytesMax ?? Number.POSITIVE_INFINITY);
  }

  private async remove(segments: readonly ClosedSegment[], oldMs: number): Promise<void> {
    const { state, clock } = this.needs;
    const { generation } = this;
    const liveBytes = await this.run(estimateLiveBytes(state, segments));
    const snapshotBytes = this.checkpointer.bytes;
    const cut = chooseCut(segments, liveBytes, { oldMs, excessBytes: this.excessBytes, snapshotBytes });
    // Copies and originals stand side by side until a round ends, so a round copies only so much.
    const roundBytes = Math.max(this.settings.segmentBytes * 2, snapshotBytes * 4);
    let removed = 0;
    for (let index = 0, bytes = snapshotBytes; index < cut; index++) {
      bytes += liveBytes[index]!;
      if (index + 1 < cut && bytes + liveBytes[index + 1]! <= roundBytes) continue;
      if (bytes > RESERVE_USE_BYTES_MAX && !state.journal.hasRoomFor(bytes)) break;
      if (generation !== this.generation) return;
      await this.run(carryForward(state, segments[index]!));
      const statePosition = await this.snapshot();
      if (generation !== this.generation) return;
      // With no checkpoint the snapshot would be the state's only copy, and one flipped bit would cost all of it.
      if (this.checkpointer.savedPosition < statePosition) await this.snapshot();
      if (generation !== this.generation) return;
      if (!(await this.removeThrough(segments[index]!, statePosition))) break;
      removed = index + 1;
      bytes = snapshotBytes;
    }
    this.exhausted = removed === 0;
    const live = liveBytes.reduce((sum, bytes) => sum + bytes, 0);
    if (this.exhausted) this.restUntilMs = clock.monotonicMs() + REST_MS + live * REST_MS_PER_BYTE;
  }

  private snapshot(): Promise<number> {
    const snapshot = this.checkpointer.snapshot();
    this.host.request();
    return snapshot;
  }

  private async removeThrough({ end }: ClosedSegment, statePosition: number): Promise<boolean> {
    try {
      await this.needs.state.journal.removeBefore(end, statePosition);
      return true;
    } catch (error) {
      this.needs.log.error(`Retention could not remove a segment, and will try again: ${errorMessage(error)}`);
      return false;
    }
  }

  /** It never settles if the pass is abandoned. */
  private run<Result>(work: Work<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      const task = new WorkTask(work, (result) => (result instanceof MillraceError ? reject(result) : resolve(result)));
      this.stopTask = () => task.abandon();
      this.needs.tasks.wake(task);
    });
  }
}
