import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { errorMessage, MillraceError } from '@millrace/base';
import { Copier, type Lack } from './copier.ts';
import type { Cursor } from './cursor.ts';
import type { Action, Entry } from './entry.ts';
import { isOldServer } from './nats/explain.ts';
import { Reading } from './reading.ts';
import type { Replica } from './replica.ts';
import type { Roster } from './roster.ts';
import { fetchSnapshot } from './snapshots.ts';
import type { Stream } from './stream.ts';
import { Tail } from './tail.ts';

const TICK_MS = 250;
const SILENT_TICKS_MIN = 16;
/** Long enough to hear a new leader's beat in the roster. */
const UNKNOWN_TICKS_MAX = 3;
const JITTER_TICKS = 4;
const DONOR_TICKS_MAX = 120;
const GET_ENTRIES_MAX = 64;
const DOUBT_TRIES_MAX = 50;
/** How often in a row, a tick or more apart, the stream must show a loss before that is believed. */
const LOSS_SIGHTINGS_MIN = 32;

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
  #reading: Reading;
  #copier: Copier;
  #heard: Cursor;
  /** Set from an entry that contradicts what was read before it, until some NATS node gives entries that agree. */
  #doubt: { seq: number; tries: number } | undefined;
  #lossSightings = 0;
  #tail: Tail | undefined;
  #silentTicks = 0;
  /** Set while the stream alone cannot bring the journal up to date. */
  #lack: Lack | undefined;

  constructor(stream: Stream, replica: Replica, roster: Roster, signal: AbortSignal, pastTerm: string) {
    this.#stream = stream;
    this.#replica = replica;
    this.#roster = roster;
    this.#signal = signal;
    this.#pastTerm = pastTerm;
    this.#reading = new Reading(replica.confirmed);
    this.#copier = new Copier(replica);
    this.#heard = replica.confirmed;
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

  get #cursor(): Cursor {
    return this.#reading.cursor;
  }

  get #leads(): boolean {
    return this.#cursor.leader === this.#roster.incarnation && this.#cursor.term !== this.#pastTerm;
  }

  get #isLeaderGone(): boolean {
    const others = this.#roster.others();
    // A member with a journal and no first term yet is about to seed the stream.
    if (this.#cursor.seq === 0 && others.some(({ position }) => position > 0)) return false;
    const { leader } = this.#cursor;
    if (leader === '' || leader === this.#roster.incarnation) return true;
    const isLive = others.some(({ incarnation }) => incarnation === leader);
    return this.#silentTicks > (isLive ? this.#silentTicksMax : UNKNOWN_TICKS_MAX);
  }

  /** True once this member leads. */
  async #step(): Promise<boolean> {
    if (this.#lack) {
      await this.#restore(this.#lack);
      return false;
    }
    // NATS puts each new consumer on any of the nodes, so in doubt those take turns with the stream's leader.
    const asksLeader = !this.#doubt || this.#doubt.tries % 2 === 1;
    if (asksLeader && (!this.#tail || this.#isLeaderGone || this.#leads)) {
      const outcome = await this.#catchUp();
      if (outcome === 'stopped') return false;
      this.#listen();
      if (outcome === 'current' && (this.#leads || this.#isLeaderGone)) return this.#stand();
    }
    this.#tail ??= await Tail.open(this.#stream, this.#cursor.seq);
    for (const entry of await this.#tail.next(this.#cursor.seq)) if (!(await this.#take(entry))) return false;
    this.#listen();
    return false;
  }

  /**
   * Takes one step towards leading, from the end of the stream. After its `lead` a candidate appends a beat, and reads
   * up to that too. So of two that each took their own `lead` for valid, the later finds the other's beat and gives way.
   */
  async #stand(): Promise<boolean> {
    const cursor = this.#cursor;
    const { term, counter, position, seq } = cursor;
    if (this.#leads && counter > 0) {
      this.#lack = await this.#copier.copy(this.#reading.settleAll());
      return !this.#lack;
    }
    this.#signal.throwIfAborted();
    await this.#stream.append(
      this.#leads
        ? { term, counter: 1, position, sure: { seq, counter }, action: { kind: 'beat' }, body: new Uint8Array(0) }
        : leadEntry(cursor, this.#roster.incarnation, position),
    );
    this.#dropTail();
    return false;
  }

  /** Checks the stream against the journal, and reads a short way from the stream's leader. */
  async #catchUp(): Promise<'current' | 'behind' | 'stopped'> {
    const { first_seq: firstSeq, last_seq: lastSeq } = await this.#stream.state();
    const isFar = lastSeq - this.#cursor.seq > GET_ENTRIES_MAX;
    const untilSeq = Math.min(lastSeq, this.#cursor.seq + GET_ENTRIES_MAX);
    if (isFar && this.#tail) return 'behind';
    // What a consumer gave, and nothing has vouched for yet, is no ground to lead on.
    this.#reading.rewind();
    const behind = `ends at sequence ${lastSeq}, and is behind this instance's journal`;
    if (lastSeq < this.#cursor.seq) throw this.#sightLoss(behind);
    if (firstSeq > this.#cursor.seq + 1) {
      this.#lack = { seq: firstSeq - 1, position: 0 };
      this.#silentTicks = 0;
      return 'stopped';
    }
    while (this.#cursor.seq < untilSeq) {
      const seq = this.#cursor.seq + 1;
      const entry = await this.#stream.get(seq);
      if (!entry && (await this.#stream.state()).first_seq <= seq)
        throw this.#sightLoss(`has a gap at sequence ${seq}`);
      if (!entry || !(await this.#take(entry))) return 'stopped';
    }
    if (isFar) return 'behind';
    if (this.#replica.journal.end > this.#cursor.position) throw this.#sightLoss(behind);
    this.#lossSightings = 0;
    return 'current';
  }

  /** The silence ends when the last valid entry is another than before. Reading one again is no sign of life. */
  #listen(): void {
    const { term, counter } = this.#cursor;
    if (term !== this.#heard.term || counter !== this.#heard.counter) this.#silentTicks = this.#lossSightings = 0;
    this.#heard = this.#cursor;
  }

  /** A NATS node that has been deposed answers from its old state until it learns of that, so one sighting may pass. */
  #sightLoss(what: string): Error {
    return ++this.#lossSightings < LOSS_SIGHTINGS_MIN ? new Error(`The stream ${what}.`) : this.#damage(what);
  }

  /** False if reading cannot go on from here. */
  async #take(entry: Entry): Promise<boolean> {
    const seq = this.#cursor.seq + 1;
    const steps = this.#reading.take(entry);
    if (!steps) {
      await this.#distrust(seq);
      return false;
    }
    if (this.#doubt && seq >= this.#doubt.seq) this.#doubt = undefined;
    this.#lack = await this.#copier.copy(steps);
    if (this.#lack) this.#silentTicks = 0;
    return !this.#lack;
  }

  /** The entry at `seq` contradicts those before it, so they are to be read from another NATS node. */
  async #distrust(seq: number): Promise<void> {
    const tries = (this.#doubt?.tries ?? 0) + 1;
    const place = `between sequences ${this.#reading.settled.seq + 1} and ${seq}`;
    if (tries > DOUBT_TRIES_MAX) throw this.#damage(`contradicts this instance's journal ${place}`);
    if (tries === 1) {
      this.#replica.notice(`A NATS node's copy of the stream is wrong ${place}, so another node is asked.`);
    }
    this.#doubt = { seq: Math.max(seq, this.#doubt?.seq ?? 0), tries };
    this.#reading.rewind();
    this.#dropTail();
    if (tries > 2) await sleep(TICK_MS);
  }

  async #restore(lack: Lack): Promise<void> {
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
    this.#reading = new Reading(this.#replica.confirmed);
    this.#copier = new Copier(this.#replica);
    this.#doubt = undefined;
    this.#lack = undefined;
    this.#silentTicks = 0;
  }

  #dropTail(): void {
    this.#tail?.close();
    this.#tail = undefined;
  }

  #damage(what: string): MillraceError {
    const hint = isOldServer(this.#stream.connection)
      ? " (NATS 2.9 also leaves a gap when an account's store is full, so check that it has room)"
      : '';
    return new MillraceError(
      'journal_damaged',
      `The stream ${this.#stream.name} ${what}, so NATS has lost entries${hint}. Stop every instance, delete the stream, and seed a new one from the longest journal: remove its cluster.json, start it first, and empty the others' directories.`,
    );
  }
}
