import { MillraceError } from '@millrace/base';
import type { Batch, Checkpoint, ClosedSegment, JournalCopy, LocalJournal } from '@millrace/journal';
import { type Action, encodeBatches } from './entry.ts';
import type { LeaderJournal } from './member.ts';
import type { Replica } from './replica.ts';
import type { Room } from './room.ts';
import type { Writer } from './writer.ts';

const GROUP_BYTES = 192 * 1024;

/** The leader's journal for one term: it reads from the replica, and commits to the stream. */
export class StreamJournal implements LeaderJournal {
  readonly deposed: Promise<string>;
  readonly #replica: Replica;
  readonly #local: LocalJournal;
  readonly #writer: Writer;
  readonly #room: Room;
  readonly #work = new Set<Promise<unknown>>();
  readonly #copies = new Set<JournalCopy>();
  #uncommitted: Batch[] = [];
  #durableEnd: number;
  /** The last segment that was removed. Its files go once the local journal has caught up. */
  #removed: ClosedSegment | undefined;
  #isCommitting = false;
  #hasKeptCheckpoint = false;
  #closed: Promise<void> | undefined;

  constructor(replica: Replica, writer: Writer, room: Room) {
    this.#room = room;
    this.#replica = replica;
    this.#local = replica.journal;
    this.#writer = writer;
    this.#durableEnd = replica.journal.end;
    this.deposed = writer.deposed;
  }

  get isClosed(): boolean {
    return this.#closed !== undefined;
  }

  get start(): number {
    return this.#removed?.end ?? this.#local.start;
  }

  get end(): number {
    return this.#local.end;
  }

  get durableEnd(): number {
    return this.#durableEnd;
  }

  get firstSeq(): number {
    return this.#removed?.endSeq ?? this.#local.firstSeq;
  }

  get nextSeq(): number {
    return this.#local.nextSeq;
  }

  append(fields: Pick<Batch, 'count' | 'timeMs' | 'payload'>): Batch {
    const batch = this.#open().append(fields);
    this.#uncommitted.push(batch);
    return batch;
  }

  async commit(): Promise<void> {
    this.#open();
    if (this.#writer.failure) throw this.#writer.failure;
    if (this.#isCommitting) throw new Error('Only one commit may run at a time.');
    this.#isCommitting = true;
    try {
      await this.#track(this.#commit());
    } finally {
      this.#isCommitting = false;
    }
  }

  read(position: number): Batch | undefined {
    return this.#open().read(position);
  }

  find(seq: number): Batch | undefined {
    return seq < this.firstSeq ? undefined : this.#open().find(seq);
  }

  readUnchecked(position: number, offset: number, length: number): Uint8Array {
    return this.#open().readUnchecked(position, offset, length);
  }

  seekTime(timeMs: number): number {
    return Math.max(this.start, this.#open().seekTime(timeMs));
  }

  loadCheckpoint(): Checkpoint | undefined {
    return this.#open().loadCheckpoint();
  }

  async saveCheckpoint(position: number, parts: readonly Uint8Array[]): Promise<void> {
    const local = this.#open();
    if (!Number.isInteger(position) || position < this.start || position > this.durableEnd) {
      throw new RangeError(`A checkpoint must be from ${this.start} to ${this.durableEnd}, not at ${position}.`);
    }
    const body = Buffer.concat(parts);
    await this.#chore(this.#shareCheckpoint(position, body), () => local.saveCheckpoint(position, [body]));
  }

  closedSegments(): readonly ClosedSegment[] {
    return this.#open()
      .closedSegments()
      .filter(({ start }) => start >= this.start);
  }

  async removeBefore(position: number, statePosition: number): Promise<void> {
    const local = this.#open();
    if (!Number.isInteger(statePosition) || statePosition > this.durableEnd) {
      throw new RangeError(`The state must be durable, so at ${this.durableEnd} or before, not at ${statePosition}.`);
    }
    const last = this.closedSegments().find(({ end }) => end === position);
    if (!last && position !== this.start) throw new RangeError(`No closed segment ends at ${position}.`);
    this.#removed = last ?? this.#removed;
    await this.#chore(this.#writer.write({ kind: 'remove', before: position, statePosition }), () =>
      local.removeBefore(position, statePosition),
    );
  }

  hasRoomFor(bytes: number): boolean {
    return this.#open().hasRoomFor(bytes);
  }

  checkRoom(bytes: number): void {
    this.#room.check(bytes);
  }

  /** It holds what has reached this instance's disk, which may be a moment behind `durableEnd`. */
  copy(): JournalCopy {
    const copy = this.#open().copy();
    this.#copies.add(copy);
    return copy;
  }

  close(): Promise<void> {
    this.#closed ??= Promise.allSettled(this.#work).then(async () => {
      for (const copy of this.#copies) copy.close();
      // The others take over by its silence if this does not get through.
      const timer = setTimeout(() => this.#writer.depose('it was closed'), 1000);
      await this.#writer.write({ kind: 'left' }).catch(() => {});
      clearTimeout(timer);
      this.#writer.depose('it was closed');
    });
    return this.#closed;
  }

  async #commit(): Promise<void> {
    const batches = this.#uncommitted;
    this.#uncommitted = [];
    const end = this.end;
    const writes: Promise<void>[] = [];
    let group: Batch[] = [];
    for (const [index, batch] of batches.entries()) {
      group.push(batch);
      const next = batches[index + 1];
      if (next && next.end - group[0]!.position <= GROUP_BYTES) continue;
      const { written } = await this.#send({ kind: 'batches' }, encodeBatches(group), batch.end);
      writes.push(written);
      group = [];
    }
    await Promise.all(writes);
    // A failure of the disk deposes the leader, but the stream has these batches all the same.
    if (this.#replica.lagsFarBehind(end)) await this.#replica.flushed().catch(() => {});
    this.#durableEnd = end;
  }

  /** A checkpoint only shortens a recovery, so the others can do without one that the stream cannot carry. */
  async #shareCheckpoint(at: number, body: Uint8Array): Promise<void> {
    if (this.#room.admits(body.length)) return (await this.#send({ kind: 'checkpoint', at }, body)).written;
    if (this.#writer.failure) throw this.#writer.failure;
    if (this.#hasKeptCheckpoint) return;
    this.#hasKeptCheckpoint = true;
    this.#replica.notice(
      `A checkpoint of ${body.length} bytes is too large for the stream, so the other instances get none, and a takeover takes longer. Give the stream over twice that, with <StreamSize> and NATS's limits.`,
    );
  }

  /** Resolves once the action is on its way. Waiting for room here, not in the writer, lets the beats go on. */
  async #send(action: Action, body: Uint8Array, position?: number): Promise<{ written: Promise<void> }> {
    const release = await this.#room.take(body.length, () => !this.#writer.failure);
    if (typeof release === 'string') {
      this.#writer.depose(release);
      throw this.#writer.failure;
    }
    const written = this.#writer.write(action, body, position);
    written.then(release, release);
    return { written };
  }

  #chore(written: Promise<void>, applyLocally: () => Promise<void>): Promise<void> {
    return this.#track(written.then(() => this.#replica.flushed()).then(applyLocally));
  }

  #track(work: Promise<void>): Promise<void> {
    this.#work.add(work);
    return work.finally(() => this.#work.delete(work));
  }

  #open(): LocalJournal {
    if (this.#closed) throw new MillraceError('closed', "The leader's journal is closed.");
    return this.#local;
  }
}
