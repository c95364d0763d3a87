import { setTimeout as sleep } from 'node:timers/promises';
import { MillraceError } from '@millrace/base';
import { DiscardPolicy } from '@nats-io/jetstream';
import { denial, wantsSmaller } from './nats/explain.ts';
import { STREAM_BYTES_DEFAULT, STREAM_BYTES_MIN, unfitSettings } from './nats/stream-config.ts';
import type { Stream } from './stream.ts';

/** Shares of the capacity. Trimming keeps the first. Batches stop at the second, which leaves room for a takeover. */
const KEPT_SHARE = 1 / 2;
const FILLED_SHARE = 7 / 8;
/** An entry's header, and NATS's own record of it. */
const ENTRY_OVERHEAD_BYTES = 300;
/** Longer than the roster takes to forget a member that holds trimming back. */
const WAIT_MS_MAX = 10_000;
const RETRY_MS = 100;
const SQUEEZE_MS = 10_000;
/** An account's use is reported late, so just after a trim others seem to hold what this stream gave up. */
const ACCOUNT_SAMPLES = 3;
const MORE_ROOM =
  "Raise <StreamSize> in <Replication>, NATS's max_file_store or the account's max_file, or free some of the store";

/**
 * Keeps the stream within what NATS will store. The leader waits for a trim and does not run into a limit, because NATS
 * may answer that by dropping old entries, leaving a gap in the stream or changing its leader.
 */
export class Room {
  readonly #stream: Stream;
  readonly #settingBytes: number | undefined;
  readonly #trimmableSeq: () => number;
  /** The size that the stream's `max_bytes` is to get, or has. */
  #wantedBytes: number;
  #isReserved = false;
  #accountSamples: number[] = [];
  #readsAccount = true;
  #squeezed = { bytes: Infinity, untilMs: 0 };
  #storedBytes = 0;
  #sendingBytes = 0;
  #sentBytes = 0;
  #trimming: Promise<boolean> | undefined;
  #isTending = false;

  /** `trimmableSeq` gives the last sequence that enough members have on disk. */
  constructor(stream: Stream, settingBytes: number | undefined, trimmableSeq: () => number) {
    this.#stream = stream;
    this.#settingBytes = settingBytes;
    this.#trimmableSeq = trimmableSeq;
    this.#wantedBytes = settingBytes ?? STREAM_BYTES_DEFAULT;
    stream.onFull = () => this.#squeeze();
  }

  get #capacityBytes(): number {
    const { max_bytes } = this.#stream.info.config;
    const account = this.#accountSamples.length > 0 ? Math.max(...this.#accountSamples) : Infinity;
    const squeezed = performance.now() < this.#squeezed.untilMs ? this.#squeezed.bytes : Infinity;
    return Math.min(this.#wantedBytes, max_bytes > 0 ? max_bytes : Infinity, account, squeezed);
  }

  /** Whether one action of this size can pass. Its entries cannot be trimmed until the last has been stored. */
  admits(bytes: number): boolean {
    return this.#weigh(bytes) <= this.#capacityBytes * KEPT_SHARE;
  }

  /** Throws `storage_full` if a write of this size must be refused. */
  check(bytes: number): void {
    if (this.admits(bytes)) return;
    throw new MillraceError('storage_full', `${this.#describe(bytes)}. ${MORE_ROOM}.`);
  }

  /** Waits for room, and gives a function to call once the write has ended, or else the reason why there is none. */
  async take(bytes: number, isWanted: () => boolean): Promise<(() => void) | string> {
    const weightBytes = this.#weigh(bytes);
    const deadlineMs = performance.now() + WAIT_MS_MAX;
    while (this.#storedBytes + this.#sendingBytes + weightBytes > this.#capacityBytes * FILLED_SHARE) {
      if (!isWanted() || performance.now() > deadlineMs) {
        if (!this.admits(bytes)) return `${this.#describe(bytes)}. ${MORE_ROOM}`;
        return `the stream ${this.#stream.name} is full of entries that no second instance has stored yet`;
      }
      if (!(await this.#trim(weightBytes))) await sleep(RETRY_MS);
    }
    this.#sendingBytes += weightBytes;
    return () => {
      this.#sendingBytes -= weightBytes;
      this.#sentBytes += weightBytes;
      this.#storedBytes += weightBytes;
    };
  }

  /** Call this on taking the lead, just after reading the stream's state. */
  beginTerm(): void {
    this.#storedBytes = this.#stream.info.state.bytes;
    void this.tend();
  }

  /** The leader calls this every second. The next round makes up for a step that fails. */
  async tend(): Promise<void> {
    if (this.#isTending) return;
    this.#isTending = true;
    await this.#trim(0);
    const unfit = unfitSettings(this.#stream.info.config);
    if (unfit) this.#stream.troubles.tell(unfit);
    await Promise.allSettled([this.#readAccount(), this.#reserve()]);
    this.#isTending = false;
  }

  #weigh(bytes: number): number {
    return bytes + Math.ceil(bytes / this.#stream.bodyBytesMax) * ENTRY_OVERHEAD_BYTES;
  }

  #describe(bytes: number): string {
    const roomBytes = Math.floor(this.#capacityBytes * KEPT_SHARE);
    return `NATS's store is too full or too small: the stream ${this.#stream.name} can take ${roomBytes} bytes in one write, and this one needs ${this.#weigh(bytes)}`;
  }

  /** NATS has refused an entry, so something else has taken the room. For a while the stream makes do with less. */
  #squeeze(): void {
    const bytes = Math.max(this.#storedBytes, this.#stream.info.state.bytes);
    this.#squeezed = { bytes, untilMs: performance.now() + SQUEEZE_MS };
    void this.#trim(0);
  }

  /** True if it dropped anything. */
  #trim(neededBytes: number): Promise<boolean> {
    this.#trimming ??= this.#dropOldest(neededBytes)
      .catch((error: unknown) => {
        this.#stream.troubles.report(error);
        return false;
      })
      .finally(() => {
        this.#trimming = undefined;
      });
    return this.#trimming;
  }

  async #dropOldest(neededBytes: number): Promise<boolean> {
    await this.#measure();
    const { bytes, messages, first_seq } = this.#stream.info.state;
    const keptBytes = Math.min(this.#capacityBytes * KEPT_SHARE, this.#capacityBytes * FILLED_SHARE - neededBytes);
    if (bytes <= keptBytes || messages === 0) return false;
    const count = Math.min(messages - 1, Math.ceil(messages * (1 - keptBytes / bytes)));
    const seq = Math.min(this.#trimmableSeq() + 1, first_seq + count);
    if (seq <= first_seq) return false;
    await this.#stream.manager.streams.purge(this.#stream.name, { seq });
    await this.#measure();
    return true;
  }

  async #measure(): Promise<void> {
    const sentBeforeBytes = this.#sentBytes;
    const { bytes } = await this.#stream.state();
    this.#storedBytes = bytes + this.#sentBytes - sentBeforeBytes;
  }

  /** Other streams use the account's quota too, and every replica counts against it. */
  async #readAccount(): Promise<void> {
    if (!this.#readsAccount) return;
    const account = await this.#stream.manager.getAccountInfo().catch((error: unknown) => {
      this.#readsAccount = !denial(error);
      throw error;
    });
    const replicas = this.#stream.info.config.num_replicas;
    const { storage, limits } = account.tiers?.[`R${replicas}` as 'R1'] ?? account;
    const othersBytes = Math.max(0, storage - this.#storedBytes * replicas);
    const bytes = limits.max_storage > 0 ? Math.max(0, limits.max_storage - othersBytes) / replicas : Infinity;
    this.#accountSamples = [...this.#accountSamples, bytes].slice(-ACCOUNT_SAMPLES);
  }

  /** Gives the stream a `max_bytes` if it has none, or another than the setting. That also finds the server's limit. */
  async #reserve(): Promise<void> {
    const { manager, name, troubles, info } = this.#stream;
    const presentBytes = info.config.max_bytes;
    if (this.#settingBytes === undefined && presentBytes > 0) this.#wantedBytes = presentBytes;
    if (this.#isReserved) return;
    while (this.#wantedBytes !== presentBytes) {
      // NATS would drop whatever is over the new size, so a trim must come first.
      if (this.#storedBytes + this.#sendingBytes > this.#wantedBytes * FILLED_SHARE) return;
      try {
        await manager.streams.update(name, { max_bytes: this.#wantedBytes, discard: DiscardPolicy.New });
        break;
      } catch (error) {
        if (!denial(error) && !wantsSmaller(error)) throw error;
        if (denial(error) || this.#wantedBytes <= STREAM_BYTES_MIN) {
          this.#wantedBytes = this.#settingBytes ?? STREAM_BYTES_DEFAULT;
          this.#isReserved = true;
          return troubles.tell(`NATS reserves no room for the stream ${name}, so other streams may crowd it out.`);
        }
        const leastBytes = presentBytes < this.#wantedBytes ? presentBytes : 0;
        this.#wantedBytes = Math.max(STREAM_BYTES_MIN, leastBytes, Math.floor(this.#wantedBytes / 2));
      }
    }
    this.#isReserved = true;
    if (this.#wantedBytes < (this.#settingBytes ?? STREAM_BYTES_DEFAULT)) {
      troubles.tell(`The stream ${name} is limited to ${this.#wantedBytes} bytes, to fit NATS's limits.`);
    }
  }
}
