import { lastWhere, MillraceError } from '@millrace/base';
import { holdCheckpoint, readCheckpoint, writeCheckpoint } from './checkpoint-file.ts';
import { createSegment } from './create-segment.ts';
import type { DiskFile, DiskLock } from './disk/disk.ts';
import { writeFully } from './disk/file-io.ts';
import { storageError } from './errors.ts';
import { type CopySource, FileCopy } from './file-copy.ts';
import { BATCH_HEADER_BYTES, encodeBatchHeader } from './format/batch-header.ts';
import { checksum } from './format/fields.ts';
import { fileOffset } from './format/segment.ts';
import { History } from './history.ts';
import type { Batch, Checkpoint, ClosedSegment, Journal, JournalCopy } from './journal.ts';
import { Padding } from './padding.ts';
import type { Recovered } from './recover.ts';
import { Remover } from './remover.ts';
import type { Reserve } from './reserve.ts';
import type { Store } from './store.ts';

const PAYLOAD_BYTES_MAX = 2 ** 30;

/** The journal as segment files. A batch is read from memory until it is durable, and from its file afterwards. */
export class FileJournal implements Journal {
  readonly #store: Store;
  readonly #lock: DiskLock;
  readonly #segmentBytes: number;
  readonly #seed: number;
  readonly #history: History;
  readonly #pending: Batch[] = [];
  readonly #reserve: Reserve;
  readonly #remover: Remover;
  readonly #copies = new Set<FileCopy>();
  /** A checkpoint from before this position may rest on segments that are gone. */
  #checkpointPositionMin: number;
  #file: DiskFile;
  #padding: Padding;
  #nextSeq: number;
  #isCommitting = false;
  #lastCommit: Promise<void> | undefined;
  #lastChore: Promise<unknown> = Promise.resolve();
  #failure: MillraceError | undefined;
  #closed: Promise<void> | undefined;

  constructor(
    { store, segments, lastIndex, file, nextSeq }: Recovered,
    lock: DiskLock,
    reserve: Reserve,
    segmentBytes: number,
  ) {
    this.#store = store;
    this.#lock = lock;
    this.#segmentBytes = segmentBytes;
    this.#seed = checksum(store.journalId);
    this.#history = new History(store, segments, lastIndex);
    this.#reserve = reserve;
    this.#remover = new Remover(store, (path) => {
      for (const copy of this.#copies) copy.hold(path);
    });
    this.#checkpointPositionMin = this.start;
    this.#file = file;
    this.#padding = new Padding(file, segmentBytes);
    this.#nextSeq = nextSeq;
  }

  get start(): number {
    return this.#history.first.base;
  }

  get end(): number {
    return this.#pending.at(-1)?.end ?? this.durableEnd;
  }

  get durableEnd(): number {
    return this.#history.last.end;
  }

  get firstSeq(): number {
    return this.#history.first.firstSeq;
  }

  get nextSeq(): number {
    return this.#nextSeq;
  }

  append({ count, timeMs, payload }: Pick<Batch, 'count' | 'timeMs' | 'payload'>): Batch {
    this.#assertOpen();
    if (count !== count >>> 0 || !Number.isFinite(timeMs) || payload.length > PAYLOAD_BYTES_MAX) {
      throw new RangeError(`No batch can have count ${count}, time ${timeMs} and ${payload.length} bytes.`);
    }
    const position = this.end;
    const batch = {
      position,
      end: position + BATCH_HEADER_BYTES + payload.length,
      firstSeq: this.#nextSeq,
      count,
      timeMs,
      payload: Buffer.isBuffer(payload) ? payload : Buffer.from(payload.buffer, payload.byteOffset, payload.length),
    };
    this.#pending.push(batch);
    this.#nextSeq += count;
    this.#reserve.spend(batch.end - position);
    return batch;
  }

  commit(end = this.end): Promise<void> {
    if (this.#failure) return Promise.reject(this.#failure);
    if (this.#closed) return Promise.reject(this.#closedError());
    if (this.#isCommitting) return Promise.reject(new Error('Only one commit may run at a time.'));
    this.#lastCommit = this.#commitTo(Math.min(end, this.end));
    return this.#lastCommit;
  }

  read(position: number): Batch | undefined {
    this.#assertOpen();
    if (position === this.end) return undefined;
    if (position >= this.start && position < this.durableEnd) return this.#history.read(position);
    const batch = this.#pending[lastWhere(this.#pending, (pending) => pending.position <= position)];
    if (batch?.position === position) return batch;
    throw new RangeError(`No batch starts at ${position}. The journal runs from ${this.start} to ${this.end}.`);
  }

  find(seq: number): Batch | undefined {
    this.#assertOpen();
    if (!Number.isInteger(seq) || seq < this.firstSeq || seq >= this.#nextSeq) return undefined;
    return this.#pending[lastWhere(this.#pending, ({ firstSeq }) => firstSeq <= seq)] ?? this.#history.find(seq);
  }

  readUnchecked(position: number, offset: number, length: number): Uint8Array {
    this.#assertOpen();
    if (position >= this.start && position < this.durableEnd)
      return this.#history.readUnchecked(position + BATCH_HEADER_BYTES + offset, length);
    return this.read(position)!.payload.subarray(offset, offset + length);
  }

  seekTime(timeMs: number): number {
    this.#assertOpen();
    return (
      this.#history.seekTime(timeMs) ?? this.#pending.find((batch) => batch.timeMs >= timeMs)?.position ?? this.end
    );
  }

  loadCheckpoint(): Checkpoint | undefined {
    this.#assertOpen();
    const checkpoint = readCheckpoint(this.#store);
    return checkpoint && checkpoint.position >= this.#checkpointPositionMin ? checkpoint : undefined;
  }

  async saveCheckpoint(position: number, parts: readonly Uint8Array[]): Promise<void> {
    this.#assertOpen();
    if (!Number.isInteger(position) || position < this.start || position > this.durableEnd) {
      throw new RangeError(`A checkpoint must be from ${this.start} to ${this.durableEnd}, not at ${position}.`);
    }
    // Had it come just before the removal that outdated it, that would have removed it.
    if (position < this.#checkpointPositionMin) return;
    const room = { hasRoomFor: this.#hasRoomFor, spend: (bytes: number) => this.#reserve.spend(bytes) };
    await this.#inTurn(() => writeCheckpoint(this.#store, position, parts, room));
  }

  closedSegments(): readonly ClosedSegment[] {
    this.#assertOpen();
    return this.#history.closedSegments();
  }

  async removeBefore(position: number, statePosition: number): Promise<void> {
    this.#assertOpen();
    if (!Number.isInteger(statePosition) || statePosition > this.durableEnd) {
      throw new RangeError(`The state must be durable, so at ${this.durableEnd} or before, not at ${statePosition}.`);
    }
    const segments = this.#history.dropBefore(position);
    const positionMin = Math.max(this.#checkpointPositionMin, position, statePosition);
    this.#checkpointPositionMin = positionMin;
    await this.#inTurn(() => this.#remover.remove(segments, positionMin));
  }

  hasRoomFor(bytes: number): boolean {
    this.#assertOpen();
    return this.#hasRoomFor(bytes + BATCH_HEADER_BYTES);
  }

  copy(): JournalCopy {
    this.#assertOpen();
    const sources: CopySource[] = this.#history.segments.map((segment) => ({
      path: segment.path,
      bytes: fileOffset(segment, segment.end),
    }));
    try {
      const checkpoint = holdCheckpoint(this.#store, this.#checkpointPositionMin);
      // It goes first, because Windows lets no new checkpoint replace it while it is open.
      if (checkpoint) sources.unshift(checkpoint);
    } catch (error) {
      throw storageError(`copy the checkpoint in ${this.#store.directory}`, error);
    }
    const copy: FileCopy = new FileCopy(this.#store.disk, sources, () => this.#copies.delete(copy));
    this.#copies.add(copy);
    return copy;
  }

  close(): Promise<void> {
    this.#closed ??= Promise.allSettled([this.#lastCommit, this.#lastChore]).then(async () => {
      try {
        for (const copy of this.#copies) copy.close();
        this.#history.close();
        this.#removePadding();
        this.#file.close();
      } finally {
        await this.#lock.release();
      }
    });
    return this.#closed;
  }

  readonly #hasRoomFor = (bytes: number): boolean => this.#reserve.hasRoomFor(bytes, this.end - this.durableEnd);

  /** Checkpoints share a temporary file, and a removal must see the one before it, so each waits for the last. */
  #inTurn(chore: () => Promise<void>): Promise<void> {
    const done = this.#lastChore.then(chore);
    this.#lastChore = Promise.allSettled([done]);
    return done;
  }

  async #commitTo(end: number): Promise<void> {
    this.#isCommitting = true;
    try {
      while (this.#pending[0] && this.#pending[0].end <= end) {
        const count = this.#writeWhatFits(end);
        if (count === 0) {
          await this.#roll();
          continue;
        }
        await this.#file.sync();
        for (const batch of this.#pending.splice(0, count)) this.#history.addBatch(batch);
      }
    } catch (error) {
      this.#failure = storageError(`write the journal in ${this.#store.directory}`, error);
      this.#discardUnsynced();
      throw this.#failure;
    } finally {
      this.#isCommitting = false;
    }
  }

  /** Returns how many pending batches went into the last segment. An empty segment takes one of any size. */
  #writeWhatFits(end: number): number {
    const segment = this.#history.last;
    const parts: Uint8Array[] = [];
    for (const batch of this.#pending) {
      const overflows = batch.position > segment.base && fileOffset(segment, batch.end) > this.#segmentBytes;
      if (overflows || batch.end > end) break;
      parts.push(encodeBatchHeader(batch, segment.end, this.#seed), batch.payload);
    }
    const count = parts.length / 2;
    if (count === 0) return 0;
    const writtenEnd = this.#pending[count - 1]!.end;
    writeFully(this.#file, parts, fileOffset(segment, segment.end));
    this.#padding.extend(fileOffset(segment, writtenEnd), writtenEnd - segment.end, this.#hasRoomFor);
    return count;
  }

  async #roll(): Promise<void> {
    // A finished segment ends where the next begins.
    if (this.#padding.remove(fileOffset(this.#history.last, this.durableEnd))) await this.#file.sync();
    const disk = this.#reserve.backedDisk;
    const store = { ...this.#store, disk };
    const segment = await createSegment(store, {
      base: this.durableEnd,
      firstSeq: this.#pending[0]!.firstSeq,
      previousTimeMaxMs: this.#history.lastTimeMaxMs,
    });
    const finished = this.#file;
    this.#file = disk.open(segment.path, 'write');
    this.#padding = new Padding(this.#file, this.#segmentBytes);
    this.#history.addSegment(segment);
    finished.close();
  }

  /**
   * After a failed sync Linux may keep pages that it will never write. The next process would read them as sound, and
   * build on bytes that a power cut takes away.
   */
  #discardUnsynced(): void {
    try {
      this.#file.truncate(fileOffset(this.#history.last, this.durableEnd));
    } catch {
      // The commit's own error already says that the disk is failing.
    }
  }

  #removePadding(): void {
    try {
      this.#padding.remove(fileOffset(this.#history.last, this.durableEnd));
    } catch {
      // The next start removes it.
    }
  }

  #assertOpen(): void {
    if (this.#closed) throw this.#closedError();
  }

  #closedError(): MillraceError {
    return new MillraceError('closed', `The journal in ${this.#store.directory} is closed.`);
  }
}
