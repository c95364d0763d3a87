import { AckPolicy, DeliverPolicy } from '@nats-io/jetstream';
import { createInbox, type Msg, nanos, type Subscription } from '@nats-io/transport-node';
import { decodeEntry, type Entry } from './entry.ts';
import { REQUEST_MS_MAX, type Stream } from './stream.ts';

const PULL_ENTRIES = 128;
const PULL_MS = 250;

/** One consumer of the stream. After any failure, close it and open another. */
export class Tail {
  readonly #stream: Stream;
  readonly #consumer: string;
  readonly #inbox = createInbox();
  readonly #subscription: Subscription;
  readonly #arrived: Msg[] = [];
  #awaitedCount = 0;
  #isBroken = false;
  #wake = (): void => {};

  private constructor(stream: Stream, consumer: string) {
    this.#stream = stream;
    this.#consumer = consumer;
    this.#subscription = stream.connection.subscribe(this.#inbox, {
      callback: (error, message) => {
        const status = error ? 500 : message.headers?.code;
        if (status) {
          this.#awaitedCount = 0;
          this.#isBroken ||= status !== 408;
        } else {
          this.#awaitedCount--;
          this.#arrived.push(message);
        }
        this.#wake();
      },
    });
  }

  static async open(stream: Stream, afterSeq: number): Promise<Tail> {
    const { name } = await stream.manager.consumers.add(stream.name, {
      ack_policy: AckPolicy.None,
      deliver_policy: DeliverPolicy.StartSequence,
      opt_start_seq: afterSeq + 1,
      inactive_threshold: nanos(10_000),
      mem_storage: true,
      num_replicas: 1,
    });
    return new Tail(stream, name);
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
      this.#awaitedCount = PULL_ENTRIES;
      this.#stream.connection.publish(
        `$JS.API.CONSUMER.MSG.NEXT.${this.#stream.name}.${this.#consumer}`,
        JSON.stringify({ batch: PULL_ENTRIES, expires: nanos(PULL_MS) }),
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
