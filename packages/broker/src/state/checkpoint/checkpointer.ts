import { type Clock, errorMessage, type Log, pack } from '@millrace/base';
import { type Tasks, WorkTask } from '../../loop/tasks.ts';
import type { Needs } from '../../parts.ts';
import type { SnapshotRecord } from '../records.ts';
import { FORMAT } from '../records.ts';
import type { State } from '../state.ts';
import { packParts } from './pack-parts.ts';

/** The most of the journal that a restart should have to apply. */
export const CHECKPOINT_BYTES = 32 * 1024 * 1024;
/** A slow trickle makes many small batches, which take longer to apply than their size suggests. */
const INTERVAL_MS = 10_000;
const TRICKLE_SHARE = 1 / 128;
/** A large state is saved less often. A byte of a checkpoint takes about twice the CPU of a byte of messages. */
const SIZE_FACTOR = 8;

/** The state as it stood at one position. */
interface Copy {
  readonly position: number;
  /** Set if it goes into the journal too. */
  readonly onSnapshot: ((position: number) => void) | undefined;
  readonly packing: WorkTask<Uint8Array[]>;
  /** Set once it is encoded. */
  parts?: Uint8Array[];
}

/** Decides when the state is saved, so that a restart does not depend on the length of history. */
export class Checkpointer {
  /** The size of the last one. */
  bytes = 0;
  /** The position of the last one that reached the disk. */
  savedPosition = 0;
  private readonly state: State;
  private readonly tasks: Tasks;
  private readonly clock: Clock;
  private readonly log: Log;
  private readonly intervalBytes: number;
  private position: number;
  private takenAtMs: number;
  private isRequested = false;
  private copy: Copy | undefined;
  private saving: Promise<void> | undefined;
  private onSnapshot: ((position: number) => void) | undefined;

  constructor(
    { state, tasks, clock, log }: Needs<'state' | 'tasks' | 'clock' | 'log'>,
    position: number,
    intervalBytes: number,
  ) {
    this.tasks = tasks;
    this.state = state;
    this.position = position;
    this.intervalBytes = intervalBytes;
    this.clock = clock;
    this.log = log;
    this.takenAtMs = clock.monotonicMs();
  }

  get due(): boolean {
    if (this.copy) return this.copy.parts !== undefined;
    if (this.onSnapshot || (this.isRequested && !this.saving)) return true;
    const grownBytes = this.state.journal.end - this.position;
    if (this.saving || grownBytes < Math.max(this.intervalBytes * TRICKLE_SHARE, this.bytes * SIZE_FACTOR))
      return false;
    return grownBytes >= this.intervalBytes || this.clock.monotonicMs() - this.takenAtMs >= INTERVAL_MS;
  }

  /** Has one taken soon, since a restart would otherwise have long work to do again. */
  request(): void {
    this.isRequested = true;
  }

  /** Has the state written into the journal too. Resolves to the position at which it stood, once it is on disk. */
  snapshot(): Promise<number> {
    return new Promise((resolve) => {
      this.onSnapshot = resolve;
    });
  }

  /**
   * Copies the state as of the journal's end. The copy is encoded in slices, and is `due` again after the last. Call
   * any result once all that this adds to the journal is on disk.
   */
  take(): (() => Promise<void>) | undefined {
    this.copy ??= this.copyState();
    const { position, onSnapshot, parts } = this.copy;
    if (!parts) return undefined;
    const { journal, writer } = this.state;
    this.copy = undefined;
    if (onSnapshot) {
      writer.seal();
      journal.append({ count: 0, timeMs: 0, payload: snapshotPayload(position, parts) });
      this.markFormat();
    }
    this.position = journal.end;
    this.takenAtMs = this.clock.monotonicMs();
    this.bytes = parts.reduce((bytes, part) => bytes + part.length, 0);
    return () => {
      const saving = journal
        .saveCheckpoint(position, parts)
        .then(() => {
          this.savedPosition = position;
        })
        .catch((error) => this.warn(error))
        .then(() => {
          if (this.saving === saving) this.saving = undefined;
          onSnapshot?.(position);
        });
      this.saving = saving;
      return saving;
    };
  }

  /** Saves the last state. All of it must be on disk already. */
  async finish(): Promise<void> {
    this.onSnapshot = undefined;
    await this.saving;
    const { journal } = this.state;
    if (this.position === journal.end) return;
    this.copy?.packing.abandon();
    this.copy = this.copyState();
    this.copy.packing.step(Number.POSITIVE_INFINITY);
    await journal.commit().then(this.take(), (error) => this.warn(error));
  }

  private copyState(): Copy {
    const { state, onSnapshot } = this;
    this.onSnapshot = undefined;
    this.isRequested = false;
    state.writer.seal();
    const packing = new WorkTask(packParts(state.save()), (parts) => {
      copy.parts = parts as Uint8Array[];
    });
    const copy: Copy = { position: state.journal.end, onSnapshot, packing };
    this.markFormat();
    this.tasks.wake(packing);
    return copy;
  }

  private markFormat(): void {
    this.state.record({ kind: 'format', version: FORMAT });
    this.state.writer.seal();
  }

  private warn(error: unknown): void {
    this.log.warn(`A checkpoint failed, which only slows the next start: ${errorMessage(error)}`);
  }
}

function snapshotPayload(position: number, state: Uint8Array[]): Uint8Array {
  const record: SnapshotRecord = { kind: 'snapshot', position, state: null };
  // The last byte is that null.
  return Buffer.concat([pack(record).subarray(0, -1), ...state]);
}
