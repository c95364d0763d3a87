import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { errorMessage, MillraceError } from '@millrace/protocol';
import { advance, type Cursor, isValid } from './cursor.ts';
import { type Action, decodeBatches, type Entry } from './entry.ts';
import type { Replica } from './replica.ts';
import type { Roster } from './roster.ts';
import { fetchSnapshot } from './snapshots.ts';
import type { Stream } from './stream.ts';
import { Tail } from './tail.ts';

const TICK_MS = 250;
const SILENT_TICKS_MIN = 16;
const JITTER_TICKS = 4;
const DONOR_TICKS_MAX = 120;
const GET_ENTRIES_MAX = 64;
const UNWRITTEN_BYTES_MAX = 32 * 1024 * 1024;

export function leadEntry({ term, counter }: Cursor, incarnation: string, position: number): Entry {
  const action: Action = { kind: 'lead', incarnation, replaces: { term, counter } };
  return { term: randomBytes(8).toString('hex'), counter: 0, position, action, body: new Uint8Array(0) };
}

/** Copies the stream into the replica until this member leads. */
export class Follower {
  readonly #stream: Stream;
  readonly #replica: Replica;
  readonly #roster: Roster;
  readonly #signal: AbortSignal;
  readonly #silentTicksMax = SILENT_TICKS_MIN + Math.random() * JITTER_TICKS;
  /** A term of this member's that is over. */
  readonly #pastTerm: string;
  #cursor: Cursor;
  #parts: Uint8Array[] = [];
  #tail: Tail | undefined;
  #silentTicks = 0;
  /** Set while the stream alone cannot bring the journal up to date. */
  #lack: { seq: number; position: number } | undefined;

  constructor(stream: Stream, replica: Replica, roster: Roster, signal: AbortSignal, pastTerm: string) {
    this.#stream = stream;
    this.#replica = replica;
    this.#roster = roster;
    this.#signal = signal;
    this.#pastTerm = pastTerm;
    this.#cursor = replica.confirmed;
  }

  async run(): Promise<Cursor> {
    const timer = setInterval(() => this.#silentTicks++, TICK_MS);
    try {
      for (;;) {
        this.#signal.throwIfAborted();
        if (this.#replica.failure) throw this.#replica.failure;
        try {
          if (await this.#step()) return this.#cursor;
        } catch (error) {
          if (error instanceof MillraceError) throw error;
          this.#dropTail();
          await sleep(TICK_MS);
        }
      }
    } finally {
      clearInterval(timer);
      this.#dropTail();
    }
  }

  get #leads(): boolean {
    return this.#cursor.leader === this.#roster.incarnation && this.#cursor.term !== this.#pastTerm;
  }

  get #isLeaderGone(): boolean {
    const others = this.#roster.others();
    // A member with a journal and no first term yet is about to seed the stream.
    if (this.#cursor.seq === 0 && others.some(({ position }) => position > 0)) return false;
    const isLive = others.some(({ incarnation }) => incarnation === this.#cursor.leader);
    return !isLive || this.#silentTicks > this.#silentTicksMax;
  }

  /** True once this member leads. */
  async #step(): Promise<boolean> {
    if (this.#lack) {
      await this.#restore(this.#lack);
      return false;
    }
    if (!this.#tail || this.#isLeaderGone || this.#leads) {
      const isCurrent = await this.#catchUp();
      if (this.#lack) return false;
      if (isCurrent && this.#leads) return true;
      if (isCurrent && this.#isLeaderGone) {
        await this.#checkAgainstStreamLeader();
        this.#signal.throwIfAborted();
        await this.#stream.append(leadEntry(this.#cursor, this.#roster.incarnation, this.#cursor.position));
        this.#dropTail();
        return false;
      }
    }
    this.#tail ??= await Tail.open(this.#stream, this.#cursor.seq);
    for (const entry of await this.#tail.next(this.#cursor.seq)) if (!this.#lack) await this.#take(entry);
    return false;
  }

  /** Checks the stream against the journal, and reads a short way without a consumer. True if that reached the end. */
  async #catchUp(): Promise<boolean> {
    const { first_seq: firstSeq, last_seq: lastSeq } = await this.#stream.state();
    if (lastSeq < this.#cursor.seq) await this.#confirmLoss();
    if (firstSeq > this.#cursor.seq + 1) {
      this.#lack = { seq: firstSeq - 1, position: 0 };
      this.#silentTicks = 0;
      return false;
    }
    const isFar = lastSeq - this.#cursor.seq > GET_ENTRIES_MAX;
    if (isFar && this.#tail) return false;
    for (let count = 0; this.#cursor.seq < lastSeq; count++) {
      if (this.#lack || count === GET_ENTRIES_MAX) return false;
      const seq = this.#cursor.seq + 1;
      const entry = await this.#stream.get(seq);
      if (entry) await this.#take(entry);
      else if ((await this.#stream.state()).first_seq > seq) return false;
      else throw this.#damage(`has a gap at sequence ${seq}`);
    }
    if (this.#replica.journal.end > this.#cursor.position) await this.#confirmLoss();
    return true;
  }

  /**
   * A consumer may read from any NATS replica. Had that one diverged, this member's `lead` would be valid in its own eyes
   * alone, and two would lead. So the entries that it rests on are read again, from the stream's leader.
   */
  async #checkAgainstStreamLeader(): Promise<void> {
    const cursor = this.#cursor;
    for (let seq = Math.max(1, cursor.validSeq); seq <= cursor.seq; seq++) {
      const entry = await this.#stream.get(seq);
      if (!entry) continue;
      const isLastValid = entry.term === cursor.term && entry.counter === cursor.counter;
      if (seq === cursor.validSeq ? isLastValid : !isValid(cursor, entry)) continue;
      throw new MillraceError(
        'journal_damaged',
        `The NATS replicas of the stream ${this.#stream.name} differ at sequence ${seq}, so this instance's journal cannot be trusted. Replace the NATS node whose copy is wrong, move this instance's journal directory aside, and start it again.`,
      );
    }
  }

  /** A node that has only just been elected, or deposed, may show an old state. So it is asked again. */
  async #confirmLoss(): Promise<never> {
    await sleep(2000, undefined, { signal: this.#signal });
    const { last_seq: lastSeq } = await this.#stream.state();
    const { seq, position } = this.#cursor;
    if (lastSeq < seq || (lastSeq === seq && this.#replica.journal.end > position)) {
      throw this.#damage(`ends at sequence ${lastSeq}, and is behind this instance's journal`);
    }
    throw new Error('The state of the stream was out of date.');
  }

  async #take(entry: Entry): Promise<void> {
    if (isValid(this.#cursor, entry)) {
      this.#silentTicks = 0;
      const { action, body, position } = entry;
      if (action?.kind === 'lead') this.#parts = [];
      this.#parts.push(body);
      if (action) await this.#apply(action, Buffer.concat(this.#parts.splice(0)));
      if (position > this.#replica.journal.end) {
        this.#lack = { seq: this.#cursor.seq, position };
        return;
      }
    }
    this.#cursor = advance(this.#cursor, entry);
    if (this.#parts.length === 0) this.#replica.confirm(this.#cursor);
    const { end, durableEnd } = this.#replica.journal;
    if (end - durableEnd > UNWRITTEN_BYTES_MAX) await this.#replica.flushed();
  }

  async #apply(action: Action, body: Buffer): Promise<void> {
    const { journal } = this.#replica;
    if (action.kind === 'batches') {
      for (const batch of decodeBatches(body)) if (batch.position === journal.end) journal.append(batch);
    } else if (action.kind === 'checkpoint' || action.kind === 'remove') {
      await this.#replica.flushed();
      try {
        if (action.kind === 'remove') {
          const boundary = journal.closedSegments().findLast(({ end }) => end <= action.before)?.end;
          await journal.removeBefore(boundary ?? journal.start, action.statePosition);
        } else if (action.at >= journal.start) {
          await journal.saveCheckpoint(action.at, [body]);
        }
      } catch (error) {
        this.#replica.notice(`Could not follow the leader's ${action.kind}: ${errorMessage(error)}`);
      }
    }
  }

  async #restore(lack: { seq: number; position: number }): Promise<void> {
    this.#dropTail();
    const donors = this.#roster
      .others()
      .filter(({ isBound, savedSeq, position }) => isBound && savedSeq >= lack.seq && position >= lack.position);
    const donor = donors[Math.floor(Math.random() * donors.length)];
    if (!donor) {
      if (this.#silentTicks < DONOR_TICKS_MAX) return sleep(TICK_MS);
      throw new MillraceError(
        'unavailable',
        `There is a gap between this instance's journal and the stream ${this.#stream.name}, and no live instance has what is missing. Start an instance that is up to date first.`,
      );
    }
    this.#replica.notice(`The stream lacks what this instance needs, so it copies the journal of ${donor.name}.`);
    await fetchSnapshot(this.#stream, donor.incarnation, this.#replica.options.directory, this.#signal).catch(
      (error: unknown) => {
        this.#replica.notice(`Could not copy the journal of ${donor.name}: ${errorMessage(error)}`);
        throw error;
      },
    );
    await this.#replica.reopen().catch((cause: unknown) => {
      throw new MillraceError('storage_failed', `Could not install the snapshot: ${errorMessage(cause)}`, { cause });
    });
    this.#cursor = this.#replica.confirmed;
    this.#parts = [];
    this.#lack = undefined;
    this.#silentTicks = 0;
  }

  #dropTail(): void {
    this.#tail?.close();
    this.#tail = undefined;
  }

  #damage(what: string): MillraceError {
    return new MillraceError(
      'journal_damaged',
      `The stream ${this.#stream.name} ${what}, so NATS has lost entries. Stop every instance, delete the stream, and seed a new one from the longest journal: remove its cluster.json, start it first, and empty the others' directories.`,
    );
  }
}
