import { setTimeout as sleep } from 'node:timers/promises';
import { MillraceError } from '@millrace/base';
import { FIRST_CURSOR } from './cursor.ts';
import { Follower, leadEntry } from './follower.ts';
import type { ClusterOptions, LeaderJournal, Member, Peer } from './member.ts';
import { checkAccess } from './nats/check-access.ts';
import type { Replica } from './replica.ts';
import { Room } from './room.ts';
import { Roster } from './roster.ts';
import { serveSnapshots } from './snapshots.ts';
import { otherStreamError, type Stream } from './stream.ts';
import { StreamJournal } from './stream-journal.ts';
import { Writer } from './writer.ts';

const TEND_EVERY_MS = 1000;
/** Live members answer a newcomer's first beat at once. */
const GREETING_MS = 250;

export class ClusterMember implements Member {
  readonly incarnation: string;
  readonly #stream: Stream;
  readonly #replica: Replica;
  readonly #roster: Roster;
  readonly #room: Room;
  readonly #stop = new AbortController();
  readonly #listeners: ((bytes: Uint8Array) => void)[] = [];
  #term: { id: string; writer: Writer; journal: StreamJournal } | undefined;
  #following: Promise<unknown> | undefined;
  #closed: Promise<void> | undefined;

  constructor(stream: Stream, replica: Replica, { name, streamBytesMax }: ClusterOptions) {
    this.#stream = stream;
    this.#replica = replica;
    this.#room = new Room(stream, streamBytesMax, () => this.#trimmableSeq());
    this.#roster = new Roster(stream, replica, name, (error) => this.#fail(error));
    const { fatal } = stream.troubles;
    fatal.addEventListener('abort', () => this.#fail(fatal.reason));
    this.incarnation = this.#roster.incarnation;
    serveSnapshots(stream, replica, this.incarnation);
    stream.connection.subscribe(`${stream.name}.bus.${this.incarnation}`, {
      callback: (error, message) => {
        if (!error) for (const listener of this.#listeners) listener(message.data);
      },
    });
  }

  get busBytesMax(): number {
    return this.#stream.bodyBytesMax;
  }

  /** Meets the others, and ties the journal to the stream. */
  async enter(): Promise<void> {
    const { streamId, journal } = this.#replica;
    if (streamId !== undefined && streamId !== this.#stream.id) throw otherStreamError(this.#stream.name);
    await Promise.all([sleep(GREETING_MS), checkAccess(this.#stream.connection, this.#stream.name, this.incarnation)]);
    this.#stream.troubles.fatal.throwIfAborted();
    this.#stop.signal.throwIfAborted();
    if (streamId !== undefined) return;
    if (journal.end > 0) await this.#seed();
    await this.#replica.bind(this.#stream.id);
  }

  peers(): Peer[] {
    return this.#roster.all().map(({ name, incarnation, label, position }) => ({ name, incarnation, label, position }));
  }

  leader(): Peer | undefined {
    const { leader } = this.#replica.confirmed;
    return this.#roster.all().find(({ incarnation, isLeading }) => isLeading && incarnation === leader);
  }

  isOverdue(incarnation: string): boolean {
    return this.#roster.isOverdue(incarnation);
  }

  trouble(): string | undefined {
    return this.#stream.troubles.current;
  }

  advertise(label: string): void {
    this.#roster.advertise(label);
  }

  async lead(): Promise<LeaderJournal> {
    this.#stop.signal.throwIfAborted();
    if (this.#following || this.#term?.journal.isClosed === false) {
      throw new Error('Call lead again only once the journal that it gave has been closed.');
    }
    const following = this.#follow();
    this.#following = following;
    try {
      return await following;
    } finally {
      this.#following = undefined;
    }
  }

  send(incarnation: string, bytes: Uint8Array): void {
    const { connection, name } = this.#stream;
    try {
      if (!connection.isClosed()) connection.publish(`${name}.bus.${incarnation}`, bytes);
    } catch (error) {
      // The connection has moved to a node with a lower `max_payload`. The receiver notices the loss.
      this.#stream.troubles.report(error);
    }
  }

  onMessage(listener: (bytes: Uint8Array) => void): void {
    this.#listeners.push(listener);
  }

  close(): Promise<void> {
    this.#closed ??= this.#close();
    return this.#closed;
  }

  #fail(error: MillraceError): void {
    this.#stop.abort(error);
    this.#term?.writer.depose(error.message.replace(/\.$/, ''));
  }

  async #close(): Promise<void> {
    this.#stream.troubles.leave();
    this.#stop.abort(new MillraceError('closed', 'This instance has left the cluster.'));
    await this.#term?.journal.close();
    this.#roster.leave();
    const { connection } = this.#stream;
    await Promise.race([connection.flush().catch(() => {}), sleep(500, undefined, { ref: false })]);
    await connection.close();
    await this.#following?.catch(() => {});
    await this.#replica.close();
  }

  async #seed(): Promise<void> {
    const entry = leadEntry(FIRST_CURSOR, this.incarnation, this.#replica.journal.end);
    const isEmpty = (await this.#stream.state()).last_seq === 0;
    if (isEmpty && (await this.#stream.append(entry)) === 1) return;
    throw new MillraceError(
      'bad_config',
      `${this.#replica.options.directory} holds a journal from outside the cluster, and the stream ${this.#stream.name} is already in use. Nothing was changed. To join, use an empty directory. To seed a cluster from this journal, start this instance first, on a new stream.`,
    );
  }

  async #follow(): Promise<LeaderJournal> {
    const replica = this.#replica;
    const { signal } = this.#stop;
    await this.#term?.journal.close();
    await replica.flushed();
    if (replica.journal.end > replica.journal.durableEnd) await replica.reopen();
    const cursor = await new Follower(this.#stream, replica, this.#roster, signal, this.#term?.id ?? '').run();
    await replica.flushed();
    signal.throwIfAborted();
    const writer = new Writer(this.#stream, replica, cursor);
    this.#room.beginTerm();
    const tendTimer = setInterval(() => this.#room.tend(), TEND_EVERY_MS);
    this.#roster.setLeading(true);
    void writer.deposed.then(() => {
      clearInterval(tendTimer);
      this.#roster.setLeading(false);
    });
    this.#term = { id: cursor.term, writer, journal: new StreamJournal(replica, writer, this.#room) };
    return this.#term.journal;
  }

  #trimmableSeq(): number {
    const seqs = this.#roster.all().map(({ savedSeq }) => savedSeq);
    const [highest = 0, second = highest] = seqs.sort((a, b) => b - a);
    return second;
  }
}
