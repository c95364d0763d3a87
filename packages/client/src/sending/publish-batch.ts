import { formatBookmark, MillraceError } from '@millrace/base';
import type { CommandOf, MessageOptions, Ok, Request } from '@millrace/protocol';
import type { PublishResult } from '../types/messages.ts';
import { deferred, ignore } from '../waiting.ts';
import type { Call, Circumstances } from './call.ts';
import { requestBytes } from './request-size.ts';

const NO_BODIES = new Uint8Array(0);

/** Each but the first is the name of a flag in the request. */
export type PublishMode = 'plain' | 'delta' | 'queuesOnly';

/** Wraps a publish's promise before its batch keeps it, so that `flush` covers the one that the caller holds. */
export type Watch = (answer: Promise<PublishResult>) => Promise<PublishResult>;

/** Consecutive messages, which travel as one request. */
export class PublishBatch implements Call {
  readonly kind = 'write';
  /** That of the latest message. */
  topic: string;
  readonly mode: PublishMode;
  bytes: number;
  /** Set when the batch is sealed. */
  bodies: Uint8Array = NO_BODIES;

  readonly #sizes: number[] = [];
  /** Once it has several topics: each in turn, and the index at which its messages begin. */
  #parts: { topics: string[]; starts: number[] } | undefined;
  #options: (MessageOptions | null)[] | undefined;
  readonly #reply = deferred<Ok>();
  readonly #results: Promise<PublishResult>[] = [];
  #errors: Map<number, MillraceError> | undefined;
  #duplicates: Map<number, string> | undefined;
  #answered = 0;
  #part = 0;
  /** In that part. */
  #stored = 0;

  constructor(topic: string, mode: PublishMode) {
    this.mode = mode;
    this.topic = topic;
    this.bytes = requestBytes(topic);
  }

  /** The messages from here on go to another topic. */
  turnTo(topic: string): void {
    this.#parts ??= { topics: [this.topic], starts: [0] };
    this.#parts.topics.push(topic);
    this.#parts.starts.push(this.#sizes.length);
    this.topic = topic;
  }

  add(size: number, options: MessageOptions | null, bytes: number, watch?: Watch): Promise<PublishResult> {
    if (options) this.#options ??= this.#sizes.map(() => null);
    this.#options?.push(options);
    this.#sizes.push(size);
    this.bytes += bytes;
    const answer = this.#reply.promise.then(this.#nextResult);
    const result = watch ? watch(answer) : answer;
    this.#results.push(result);
    return result;
  }

  request(id: number, floor: number): Request {
    const { topic, bodies } = this;
    const sizes = this.#sizes;
    const options = this.#options;
    const counts = this.#parts?.starts.map((start, part, starts) => (starts[part + 1] ?? sizes.length) - start);
    const publish: CommandOf<'publish'> | CommandOf<'publishMany'> = counts
      ? { op: 'publishMany', id, floor, topics: this.#parts!.topics, counts, sizes, bodies, options }
      : { op: 'publish', id, floor, topic, sizes, bodies, options };
    if (this.mode !== 'plain') publish[this.mode] = true;
    return publish;
  }

  refuseSome(refused: NonNullable<Ok['refused']>, flushed: boolean): MillraceError | undefined {
    this.#errors = new Map(refused.map(({ index, code, message }) => [index, new MillraceError(code, message)]));
    if (flushed) for (const { index } of refused) this.#results[index]?.catch(ignore);
    return this.#errors.values().next().value;
  }

  resolve(reply: Ok): void {
    if (reply.duplicates) this.#duplicates = new Map(reply.duplicates.map(({ index, bookmark }) => [index, bookmark]));
    this.#reply.resolve(reply);
    // A dead batch can stay reachable until a full collection, and would keep all of this alive with it.
    this.#results.length = 0;
    this.bodies = NO_BODIES;
  }

  reject(error: MillraceError, { flushed }: Circumstances): void {
    // Whoever awaits flush() in place of each publish gets the error there, and not as an unhandled rejection too.
    if (flushed) for (const result of this.#results) result.catch(ignore);
    this.#reply.reject(error);
  }

  // A promise runs its callbacks in the order they were added, so one function can serve every message.
  readonly #nextResult = (reply: Ok): PublishResult => {
    const index = this.#answered++;
    if (index === this.#parts?.starts[this.#part + 1]) {
      this.#part++;
      this.#stored = 0;
    }
    const error = this.#errors?.get(index);
    if (error) throw error;
    const bookmark = this.#duplicates?.get(index);
    if (bookmark !== undefined) return { bookmark, duplicate: true };
    const first = reply.first ?? reply.firsts?.[this.#part];
    return { bookmark: first ? formatBookmark(reply.epoch!, first + this.#stored++) : null };
  };
}
