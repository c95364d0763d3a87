import { errorMessage, MillraceError } from '@millrace/base';
import { type JournalOptions, type LocalJournal, nodeDisk, openJournal } from '@millrace/journal';
import { type Cursor, FIRST_CURSOR } from './cursor.ts';
import { installSnapshot } from './install-snapshot.ts';
import { readSideFile, writeSideFile } from './side-file.ts';

const SAVE_EVERY_MS = 500;
/** The stream has it already, so the local copy can gather many entries into one sync. */
const FLUSH_AFTER_MS = 50;
const UNWRITTEN_BYTES_MAX = 32 * 1024 * 1024;

/** A member's own journal, which takes to disk only what the stream has confirmed. */
export class Replica {
  readonly options: JournalOptions;
  journal!: LocalJournal;
  /** Undefined until the journal belongs to a stream. */
  streamId: string | undefined;
  /** The newest place between two actions that the journal has reached in memory. */
  confirmed: Cursor = FIRST_CURSOR;
  /** The place that the side file names, from which a start reads on. */
  saved: Cursor = FIRST_CURSOR;
  failure: MillraceError | undefined;
  #savedAtMs = 0;
  #flushTimer: NodeJS.Timeout | undefined;
  #lastFlush: Promise<void> = Promise.resolve();

  private constructor(options: JournalOptions) {
    this.options = options;
  }

  static async open(options: JournalOptions): Promise<Replica> {
    const replica = new Replica(options);
    await replica.#load();
    return replica;
  }

  notice(text: string): void {
    this.options.onNotice?.(text);
  }

  async bind(streamId: string): Promise<void> {
    await writeSideFile(this.options.directory, { streamId, cursor: FIRST_CURSOR });
    await nodeDisk.syncDirectory(this.options.directory);
    this.streamId = streamId;
  }

  /** Commits up to `cursor` in the background. */
  confirm(cursor: Cursor): void {
    this.confirmed = cursor;
    this.#flushTimer ??= setTimeout(
      () => this.#flush(performance.now() - this.#savedAtMs >= SAVE_EVERY_MS),
      FLUSH_AFTER_MS,
    );
  }

  /** Whether so much before `position` is only in memory that its writer should wait for `flushed`. */
  lagsFarBehind(position: number): boolean {
    return position - this.journal.durableEnd > UNWRITTEN_BYTES_MAX;
  }

  /** Waits until all that is confirmed is on disk. */
  async flushed(): Promise<void> {
    this.#flush(false);
    await this.#lastFlush;
    if (this.failure) throw this.failure;
  }

  /** Forgets batches that were never confirmed, and takes up a snapshot if one waits. */
  async reopen(): Promise<void> {
    await this.close();
    if (this.failure) throw this.failure;
    await this.#load();
  }

  async close(): Promise<void> {
    this.#flush(true);
    await this.#lastFlush;
    await this.journal.close();
  }

  async #load(): Promise<void> {
    await installSnapshot(this.options.directory);
    const journal = await openJournal(this.options);
    const side = await readSideFile(this.options.directory).catch(async (error: unknown) => {
      await journal.close();
      throw error;
    });
    this.journal = journal;
    this.streamId = side?.streamId;
    // A journal that has lost its end must read the stream again from the start.
    this.saved = side && side.cursor.position <= journal.end ? side.cursor : FIRST_CURSOR;
    this.confirmed = this.saved;
  }

  #flush(savesCursor: boolean): void {
    clearTimeout(this.#flushTimer);
    this.#flushTimer = undefined;
    const written = this.#lastFlush.then(() => this.#write(savesCursor));
    this.#lastFlush = written.catch((cause: unknown) => {
      const message = `Could not write this instance's journal in ${this.options.directory}: ${errorMessage(cause)}`;
      this.failure ??= new MillraceError('storage_failed', message, { cause });
    });
  }

  async #write(savesCursor: boolean): Promise<void> {
    const { confirmed: cursor, streamId } = this;
    if (this.failure || streamId === undefined) return;
    if (cursor.position > this.journal.durableEnd) await this.journal.commit(cursor.position);
    if (!savesCursor || cursor === this.saved) return;
    await writeSideFile(this.options.directory, { streamId, cursor });
    this.saved = cursor;
    this.#savedAtMs = performance.now();
  }
}
