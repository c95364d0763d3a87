import { AckPolicy, type ConsumerInfo, DeliverPolicy } from '@nats-io/jetstream';
import { createInbox, type Msg, nanos, type Subscription } from '@nats-io/transport-node';
import { decodeEntry, type Entry } from './entry.ts';
import { REQUEST_MS_MAX, type Stream } from './stream.ts';

const PULL_ENTRIES = 128;
/** All of a pull may wait in NATS for this instance, and counts against the server's `max_pending`. */
const PULL_BYTES = 4 * 1024 * 1024;
const PULL_MS = 250;
const IDLE_MS_MAX = 10_000;
/** The statuses that end one pull, and leave the consumer sound. */
const PULL_ENDED = /^(408|409 (Message Size Exceeds MaxBytes|Batch Completed))/i;

/** One consumer of the stream. After any failure, close it and open another. */
export class Tail {
  readonly #stream: Stream;
  readonly #consumer: string;
  readonly #pullEntries: number;
  readonly #inbox = createInbox();
  readonly #subscription: Subscription;
  readonly #arrived: Msg[] = [];
  #awaitedCount = 0;
  #isBroken = false;
  #wake = (): void => {};

  private constructor(stream: Stream, { name, config }: ConsumerInfo) {
    this.#stream = stream;
    this.#consumer = name;
    // NATS gives a consumer the server's `max_request_batch`.
    this.#pullEntries = Math.min(PULL_ENTRIES, config.max_batch || Infinity);
    this.#subscription = stream.connection.subscribe(this.#inbox, {
      callback: (error, message) => {
        const status = error ? 500 : message.headers?.code;
        if (status) {
          this.#awaitedCount = 0;
          this.#isBroken ||= error !== null || !PULL_ENDED.test(`${status} ${message.headers?.description}`);
        } else {
          this.#awaitedCount--;
          this.#arrived.push(message);
        }
        this.#wake();
      },
    });
  }

  static async open(stream: Stream, afterSeq: number): Promise<Tail> {
    const { inactive_threshold } = stream.info.config.consumer_limits ?? {};
    try {
      const consumer = await stream.manager.consumers.add(stream.name, {
        ack_policy: AckPolicy.None,
        // Left out, it would take the stream's limit, which NATS refuses for a consumer without acks.
        max_ack_pending: -1,
        deliver_policy: DeliverPolicy.StartSequence,
        opt_start_seq: afterSeq + 1,
        inactive_threshold: Math.min(nanos(IDLE_MS_MAX), inactive_threshold || Infinity),
        mem_storage: true,
        num_replicas: 1,
      });
      return new Tail(stream, consumer);
    } catch (error) {
      stream.troubles.report(error);
      throw error;
    }
  }

  /** The entries that directly follow `afterSeq`. None, if the stream stays quiet for a moment. */
  async next(afterSeq: number): Promise<Entry[]> {
    if (this.#arrived.length === 0 && !this.#isBroken) await this.#pull();
    if (this.#isBroken) throw new Error('The consumer has stopped answering.');
    const entries: Entry[] = [];
    for (const { reply = '', data } of this.#arrived.splice(0)) {
      // The longer form of the reply subject has a domain and an account before the stream's name.
      const tokens = reply.split('.');
      const seq = Number(tokens[tokens.length === 9 ? 5 : 7]);
      if (seq <= afterSeq) continue;
      if (seq !== afterSeq + entries.length + 1) throw new Error('The consumer skipped an entry.');
      entries.push(decodeEntry(data, seq));
    }
    return entries;
  }

  close(): void {
    this.#subscription.unsubscribe();
    // NATS drops an idle consumer by itself, should this fail.
    this.#stream.manager.consumers.delete(this.#stream.name, this.#consumer).catch(() => {});
  }

  async #pull(): Promise<void> {
    if (this.#awaitedCount <= 0) {
      this.#awaitedCount = this.#pullEntries;
      this.#stream.connection.publish(
        `$JS.API.CONSUMER.MSG.NEXT.${this.#stream.name}.${this.#consumer}`,
        JSON.stringify({ batch: this.#pullEntries, max_bytes: PULL_BYTES, expires: nanos(PULL_MS) }),
        { reply: this.#inbox },
      );
    }
    const timer = setTimeout(() => {
      this.#isBroken = true;
      this.#wake();
    }, REQUEST_MS_MAX);
    await new Promise<void>((resolve) => {
      this.#wake = resolve;
    });
    clearTimeout(timer);
  }
}
