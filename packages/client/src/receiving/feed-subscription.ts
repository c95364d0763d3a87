import { asyncDispose } from '../async-dispose.ts';
import { checkOptions } from '../checks.ts';
import { Fifo } from '../fifo.ts';
import type { ReplaceOptions, Subscription } from '../types.ts';
import { type Deferred, deferred, ignore } from '../waiting.ts';
import type { Feed } from './feed.ts';
import { SELECTION_OPTIONS, toSelection } from './selection.ts';

const REPLACE_OPTIONS = ['topic', ...SELECTION_OPTIONS];

type Step<Item> = IteratorResult<Item, undefined>;

/** A feed as an async iterable. Several loops may share it, and each message goes to one of them. */
export class FeedSubscription<Item> implements Subscription<Item> {
  readonly #feed: Feed;
  readonly #readers = new Fifo<Deferred<Step<Item>>>();
  #replacing: Promise<void> | undefined;

  constructor(feed: Feed) {
    this.#feed = feed;
    feed.onReadable = () => this.#serveReaders();
  }

  get maxBacklog(): number {
    return this.#feed.maxBacklog;
  }

  async replace(options: ReplaceOptions): Promise<void> {
    checkOptions('replace', options, REPLACE_OPTIONS);
    const changes = toSelection(options);
    // Each replace builds on the one before, which the server may yet refuse.
    const start = (): Promise<void> => this.#feed.replace(changes);
    const replaced = this.#replacing ? this.#replacing.then(start) : start();
    const settled = replaced.catch(ignore).then(() => {
      if (this.#replacing === settled) this.#replacing = undefined;
    });
    this.#replacing = settled;
    await replaced;
  }

  close(): Promise<void> {
    return this.#feed.close();
  }

  [asyncDispose](): Promise<void> {
    return this.close();
  }

  [Symbol.asyncIterator](): AsyncIterator<Item, undefined> {
    return {
      next: () => this.#next(),
      return: () => this.close().then(() => ({ done: true, value: undefined })),
    };
  }

  #next(): Promise<Step<Item>> {
    const value = this.#readers.first ? undefined : (this.#feed.take() as Item | undefined);
    if (value) return Promise.resolve({ done: false, value });
    const reader = deferred<Step<Item>>();
    this.#readers.push(reader);
    this.#serveReaders();
    return reader.promise;
  }

  #serveReaders(): void {
    const feed = this.#feed;
    while (this.#readers.first) {
      const value = feed.take() as Item | undefined;
      if (!value && !feed.isExhausted) return;
      const reader = this.#readers.shift()!;
      if (value) reader.resolve({ done: false, value });
      else if (feed.error) reader.reject(feed.error);
      else reader.resolve({ done: true, value: undefined });
    }
  }
}
