import { setTimeout as sleep } from 'node:timers/promises';
import { errorMessage, MillraceError } from '@millrace/base';
import { advance, type Cursor, isValid } from './cursor.ts';
import type { Action, Entry } from './entry.ts';
import type { Replica } from './replica.ts';
import type { Stream } from './stream.ts';

const TICK_MS = 250;
const BEAT_TICKS = 4;
const STALLED_TICKS_MAX = 32;
const WINDOW_ENTRIES = 16;
const RETRY_MS = 100;

interface Waiting {
  entry: Entry;
  resolve?: () => void;
  reject?: (error: MillraceError) => void;
}

/** Appends the entries of one term. After a failure it sends again from the first that is unconfirmed. */
export class Writer {
  readonly deposed: Promise<string>;
  readonly #stream: Stream;
  readonly #replica: Replica;
  readonly #term: string;
  readonly #waiting: Waiting[] = [];
  readonly #timer: NodeJS.Timeout;
  readonly #startSeq: number;
  #cursor: Cursor;
  /** The cursor at the last entry that NATS confirmed. */
  #sure: Cursor;
  /** Followers hold the last entries back until another vouches for them. */
  #owesBeat = false;
  #counter: number;
  #position: number;
  #isMidAction = false;
  #isSending = false;
  #quietTicks = 0;
  #lastProblem = 'no answer';
  #failure: MillraceError | undefined;
  #onDeposed = (_reason: string): void => {};

  constructor(stream: Stream, replica: Replica, cursor: Cursor) {
    this.#stream = stream;
    this.#replica = replica;
    this.#cursor = cursor;
    this.#sure = cursor;
    this.#startSeq = cursor.seq;
    this.#term = cursor.term;
    this.#counter = cursor.counter;
    this.#position = cursor.position;
    this.deposed = new Promise((resolve) => {
      this.#onDeposed = resolve;
    });
    this.#timer = setInterval(() => this.#tick(), TICK_MS);
  }

  get failure(): MillraceError | undefined {
    return this.#failure;
  }

  /** Resolves once the action is valid in the stream. `position` is where the journal ends after it. */
  write(action: Action, body: Uint8Array = new Uint8Array(0), position = this.#position): Promise<void> {
    if (this.#failure) return Promise.reject(this.#failure);
    this.#owesBeat = action.kind !== 'beat';
    const { bodyBytesMax } = this.#stream;
    const entryOf = (at: number): Entry => ({
      term: this.#term,
      counter: ++this.#counter,
      position: this.#position,
      body: body.subarray(at, at + bodyBytesMax),
    });
    let at = 0;
    for (; at + bodyBytesMax < body.length; at += bodyBytesMax) this.#waiting.push({ entry: entryOf(at) });
    this.#position = position;
    return new Promise((resolve, reject) => {
      this.#waiting.push({ entry: { ...entryOf(at), action }, resolve, reject });
      if (!this.#isSending) void this.#send();
    });
  }

  depose(reason: string): void {
    if (this.#failure) return;
    this.#failure = new MillraceError('unavailable', `This instance no longer leads the cluster: ${reason}.`);
    clearInterval(this.#timer);
    this.#onDeposed(reason);
    for (const { reject } of this.#waiting.splice(0)) reject?.(this.#failure);
  }

  #tick(): void {
    this.#quietTicks++;
    if (this.#replica.failure) this.depose(this.#replica.failure.message);
    else if (this.#quietTicks > BEAT_TICKS + STALLED_TICKS_MAX) {
      const refusal = this.#stream.troubles.current?.replace(/\.$/, '');
      const unreached = `(${this.#lastProblem}), as when most NATS nodes are out of reach`;
      this.depose(`the stream takes no entries${refusal ? `. ${refusal}` : ` ${unreached}`}`);
    } else if ((this.#owesBeat || this.#quietTicks >= BEAT_TICKS) && this.#waiting.length === 0) {
      this.write({ kind: 'beat' }).catch(() => {});
    }
  }

  async #send(): Promise<void> {
    this.#isSending = true;
    // The rest of this turn's entries join the first window.
    await Promise.resolve();
    while (this.#waiting.length > 0) {
      try {
        await this.#sendWindow();
      } catch (error) {
        this.#lastProblem = errorMessage(error);
        await sleep(RETRY_MS);
      }
    }
    this.#isSending = false;
  }

  async #sendWindow(): Promise<void> {
    const sure = { seq: this.#sure.seq, counter: this.#sure.counter };
    const sent = this.#waiting.slice(0, WINDOW_ENTRIES).map(({ entry }) => {
      const appended = this.#stream.append({ ...entry, sure });
      // An earlier failure may end the window before this one is awaited.
      appended.catch(() => {});
      return { entry, appended };
    });
    for (const { entry, appended } of sent) {
      const seq = await appended;
      if (seq <= this.#cursor.seq) return this.depose('the stream has lost entries');
      while (this.#cursor.seq + 1 < seq && !this.#failure) {
        const between = await this.#stream.get(this.#cursor.seq + 1);
        if (!between) return this.depose('the stream has moved on without it');
        this.#take(between);
      }
      this.#take(entry);
      this.#sure = this.#cursor;
    }
  }

  #take(entry: Entry): void {
    if (this.#failure) return;
    const counts = isValid(this.#cursor, entry);
    // A successor's later entries give it away, even if this NATS node has lost its `lead`.
    const isNewer = counts || (entry.sure?.seq ?? 0) >= this.#startSeq;
    if (isNewer && entry.term !== this.#term) {
      this.depose('another instance has taken the lead');
      return;
    }
    this.#cursor = advance(this.#cursor, entry);
    if (counts) {
      this.#quietTicks = 0;
      this.#isMidAction = !entry.action;
      this.#waiting.shift()?.resolve?.();
    }
    if (!this.#isMidAction) this.#replica.confirm(this.#cursor);
  }
}
