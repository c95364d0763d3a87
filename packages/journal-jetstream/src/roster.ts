import { randomBytes } from 'node:crypto';
import { MillraceError } from '@millrace/base';
import type { Peer } from './member.ts';
import type { Replica } from './replica.ts';
import type { Stream } from './stream.ts';

const BEAT_MS = 500;
const SILENT_BEATS_MAX = 8;

interface Presence extends Peer {
  /** The stream sequence from which it would resume after a crash. */
  savedSeq: number;
  /** Whether its journal is a copy of the stream. */
  isBound: boolean;
  isLeading: boolean;
  startedMs: number;
  hasLeft: boolean;
}

/** Who is alive, by beats outside the stream. Silence is counted in beats, so a pause here condemns nobody. */
export class Roster {
  readonly incarnation = randomBytes(8).toString('hex');
  readonly #startedMs = Date.now();
  readonly #stream: Stream;
  readonly #replica: Replica;
  readonly #name: string;
  readonly #others = new Map<string, { presence: Presence; silentBeats: number }>();
  readonly #timer: NodeJS.Timeout;
  #label = '';
  #isLeading = false;
  #hasLeft = false;

  constructor(stream: Stream, replica: Replica, name: string, onNameTaken: (error: MillraceError) => void) {
    this.#stream = stream;
    this.#replica = replica;
    this.#name = name;
    stream.connection.subscribe(`${stream.name}.peers`, {
      callback: (error, message) => {
        const presence = error ? undefined : parsePresence(message.string());
        if (presence && presence.incarnation !== this.incarnation) this.#hear(presence, onNameTaken);
      },
    });
    this.#timer = setInterval(() => {
      for (const [incarnation, other] of this.#others) {
        if (++other.silentBeats > SILENT_BEATS_MAX) this.#others.delete(incarnation);
      }
      this.#beat();
    }, BEAT_MS);
    this.#beat();
  }

  /** This member first. */
  all(): Presence[] {
    return [this.#self(), ...this.others()];
  }

  others(): Presence[] {
    return [...this.#others.values()].map(({ presence }) => presence);
  }

  isOverdue(incarnation: string): boolean {
    return (this.#others.get(incarnation)?.silentBeats ?? 0) > 1;
  }

  advertise(label: string): void {
    this.#label = label;
    this.#beat();
  }

  setLeading(isLeading: boolean): void {
    this.#isLeading = isLeading;
    this.#beat();
  }

  leave(): void {
    clearInterval(this.#timer);
    this.#hasLeft = true;
    this.#beat();
  }

  #self(): Presence {
    return {
      name: this.#name,
      incarnation: this.incarnation,
      label: this.#label,
      position: this.#replica.journal.durableEnd,
      savedSeq: this.#replica.saved.seq,
      isBound: this.#replica.streamId === this.#stream.id,
      isLeading: this.#isLeading,
      startedMs: this.#startedMs,
      hasLeft: this.#hasLeft,
    };
  }

  #beat(): void {
    const { connection, name } = this.#stream;
    if (!connection.isClosed()) connection.publish(`${name}.peers`, JSON.stringify(this.#self()));
  }

  #hear(presence: Presence, onNameTaken: (error: MillraceError) => void): void {
    const { incarnation, name, startedMs } = presence;
    if (presence.hasLeft) {
      this.#others.delete(incarnation);
    } else if (name !== this.#name) {
      const isNew = !this.#others.has(incarnation);
      this.#others.set(incarnation, { presence, silentBeats: 0 });
      if (isNew) this.#beat();
    } else if ((startedMs - this.#startedMs || incarnation.localeCompare(this.incarnation)) < 0) {
      const message = `An instance named "${name}" is already running in this cluster. Give each instance its own Name.`;
      onNameTaken(new MillraceError('bad_config', message));
    } else {
      this.#beat();
    }
  }
}

function parsePresence(text: string): Presence | undefined {
  try {
    const presence: Presence = JSON.parse(text);
    return typeof presence.incarnation === 'string' ? presence : undefined;
  } catch {
    return undefined;
  }
}
