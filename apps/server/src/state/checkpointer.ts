import { type Clock, errorMessage } from '@millrace/protocol';
import type { Log } from '../log.ts';
import { packParts } from './pack-parts.ts';
import type { State } from './state.ts';

/** The most of the journal that a restart should have to apply. */
const INTERVAL_BYTES = 32 * 1024 * 1024;
/** A slow trickle makes many small batches, which take longer to apply than their size suggests. */
const INTERVAL_MS = 10_000;
const TRICKLE_BYTES = 256 * 1024;
/** A large state is saved less often, so that checkpoints stay a small share of what is written. */
const SIZE_FACTOR = 4;

/** Decides when the state is saved, so that a restart does not depend on the length of history. */
export class Checkpointer {
  private readonly state: State;
  private readonly clock: Clock;
  private readonly log: Log;
  private position: number;
  private takenAtMs: number;
  private bytes = 0;
  private saving: Promise<void> | undefined;

  constructor(state: State, position: number, clock: Clock, log: Log) {
    this.state = state;
    this.position = position;
    this.clock = clock;
    this.log = log;
    this.takenAtMs = clock.monotonicMs();
  }

  get due(): boolean {
    const grownBytes = this.state.journal.end - this.position;
    if (this.saving || grownBytes < Math.max(TRICKLE_BYTES, this.bytes * SIZE_FACTOR)) return false;
    return grownBytes >= INTERVAL_BYTES || this.clock.monotonicMs() - this.takenAtMs >= INTERVAL_MS;
  }

  /** Copies the state as of the journal's end. Call the result once that end is on disk. */
  take(): () => Promise<void> {
    const { journal, writer } = this.state;
    writer.seal();
    const position = journal.end;
    const parts = packParts(this.state.save());
    this.position = position;
    this.takenAtMs = this.clock.monotonicMs();
    this.bytes = parts.reduce((bytes, part) => bytes + part.length, 0);
    return () => {
      this.saving = journal
        .saveCheckpoint(position, parts)
        .catch((error) => this.log.warn(`A checkpoint failed, which only slows the next start: ${errorMessage(error)}`))
        .finally(() => {
          this.saving = undefined;
        });
      return this.saving;
    };
  }

  /** Saves the last state. All of it must be on disk already. */
  async finish(): Promise<void> {
    await this.saving;
    if (this.position < this.state.journal.end) await this.take()();
  }
}
