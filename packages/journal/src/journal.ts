/** A checksummed unit of the journal. It survives a crash whole or not at all. */
export interface Batch {
  /** Where it starts and ends. A position counts bytes from the journal's creation, across segments. */
  readonly position: number;
  readonly end: number;
  /** It numbers `count` new messages, from `firstSeq`. With none, `firstSeq` is the number of the next message. */
  readonly firstSeq: number;
  readonly count: number;
  /** The latest wall-clock time of anything in it. */
  readonly timeMs: number;
  /** Opaque to the journal. Never changed afterwards, so a reader may keep views of it. */
  readonly payload: Uint8Array;
}

/** The state that results from every batch before `position`. */
export interface Checkpoint {
  readonly position: number;
  readonly payload: Uint8Array;
}

/** A segment that takes no more batches. */
export interface ClosedSegment {
  readonly start: number;
  readonly end: number;
  /** It numbers the messages from `firstSeq` up to `endSeq`. */
  readonly firstSeq: number;
  readonly endSeq: number;
  /** Nothing in it, or before it, is later than this. */
  readonly timeMaxMs: number;
}

/** A piece of one of the journal's files. `file` is a bare name. */
export interface FileChunk {
  readonly file: string;
  readonly offset: number;
  readonly bytes: Uint8Array;
}

/** The durable part of a journal at one moment, as files that open as a journal of their own. */
export interface JournalCopy {
  readonly totalBytes: number;
  /** At most 1 MiB, in order within each file. Undefined at the end. */
  next(): FileChunk | undefined;
  close(): void;
}

/** A repair puts a batch whose payload is only this byte in the place of what it could not save. */
export const FILLER_BYTE = 0xc0;

/**
 * An append-only sequence of batches. Reads are synchronous, see batches that are not yet durable, and throw
 * `journal_damaged`, naming the file and offset, when they meet a bad checksum.
 */
export interface Journal {
  /** The position of the oldest batch, and the one after the newest. */
  readonly start: number;
  readonly end: number;
  /** Everything before this position is on disk. */
  readonly durableEnd: number;
  /** The oldest message's number, and the one that the next message gets. A new journal has 1 for both. */
  readonly firstSeq: number;
  readonly nextSeq: number;

  /** Adds a batch in memory, and takes ownership of its payload. It reaches the disk in the next `commit`. */
  append(batch: Pick<Batch, 'count' | 'timeMs' | 'payload'>): Batch;

  /**
   * Writes and syncs all that was appended before the call. Only one may run at a time. Once it has rejected, with
   * `storage_failed`, every later call rejects too: what a failed sync left on disk is unknown.
   */
  commit(): Promise<void>;

  /** The batch that follows `position`, which is `start` or some batch's `position` or `end`. Undefined at the end. */
  read(position: number): Batch | undefined;

  /** The batch that numbered message `seq`, if the journal has it. */
  find(seq: number): Batch | undefined;

  /** Part of the payload of the batch at `position`, as the disk has it. It is for `Excerpts`, which checks it. */
  readUnchecked(position: number, offset: number, length: number): Uint8Array;

  /** The position of the first batch whose time is `timeMs` or later, or `end`. */
  seekTime(timeMs: number): number;

  /** The newest sound checkpoint, if there is one. */
  loadCheckpoint(): Checkpoint | undefined;

  /** Atomically replaces the checkpoint with `parts` laid end to end. `position` must not be past `durableEnd`. */
  saveCheckpoint(position: number, parts: readonly Uint8Array[]): Promise<void>;

  /** Oldest first. */
  closedSegments(): readonly ClosedSegment[];

  /**
   * Durably removes the segments before `position`, which is a closed segment's `end`. `start` and `firstSeq` move at
   * once. A checkpoint from before `statePosition` may rest on them, and is removed first. A crash leaves no hole.
   */
  removeBefore(position: number, statePosition: number): Promise<void>;

  /**
   * Whether the disk can take this much more and still keep its reserve. Appends that do not ask, such as acks, may
   * use the reserve up. It is cheap enough to call for every request, and turns true again once room is freed.
   */
  hasRoomFor(bytes: number): boolean;
  /** Throws `storage_full` if a store other than the disk cannot take a write of this size. */
  checkRoom?(bytes: number): void;

  /** Neither later commits, checkpoints nor removals disturb the copy. */
  copy(): JournalCopy;

  /** Waits for a running commit, checkpoint or removal, then releases the files, copies and the lock. It commits nothing. */
  close(): Promise<void>;
}

/** A journal on this machine's disk. */
export interface LocalJournal extends Journal {
  /** With `end`, the batches that end after it stay in memory. */
  commit(end?: number): Promise<void>;
}
