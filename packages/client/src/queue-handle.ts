import { MillraceError, pack } from '@millrace/base';
import type { QueueSpec } from '@millrace/catalog';
import type { Group } from '@millrace/protocol';
import { untilAborted } from './abort.ts';
import { checkBoolean, checkOptions, checkTopic } from './checks.ts';
import { describe, typeName } from './describe.ts';
import { countGroups } from './inspection/inspect.ts';
import { mend } from './inspection/mend.ts';
import { selectTopic } from './receiving/selection.ts';
import { checkResultOptions } from './results/awaited.ts';
import { PUBLISH_OPTIONS } from './sending/message-options.ts';
import type { Outbox } from './sending/outbox.ts';
import { ask, requireCurrentServer, write } from './sending/request.ts';
import { requestBytes } from './sending/request-size.ts';
import type { Client } from './types/client.ts';
import type { GroupsOptions, Listed, MessagesOptions, Which } from './types/listing.ts';
import type { PublishOptions, PublishResult, QueueMessage } from './types/messages.ts';
import type { Queue } from './types/queue.ts';
import type { ConsumeBatchOptions, ConsumeOptions, Consumer, ResultOptions } from './types/reading.ts';

/** What a handle needs from its client. */
export interface QueueOwner {
  /** Throws once the client is closed. */
  openOutbox(): Outbox;
  publishToQueue(name: string, data: unknown, options: PublishOptions | undefined): Promise<PublishResult>;
  messages<T>(queue: string, options: MessagesOptions): AsyncIterable<Listed<T>>;
  consume: Client['consume'];
  consumeBatch: Client['consumeBatch'];
  result(queue: string, bookmark: string, options: ResultOptions): Promise<unknown>;
}

/** A queue's name, and the client that reaches it. It holds nothing, so it may be made and dropped freely. */
export class QueueHandle<T, R> implements Queue<T, R> {
  readonly name: string;
  readonly #owner: QueueOwner;

  constructor(owner: QueueOwner, name: string) {
    this.#owner = owner;
    this.name = checkTopic(name);
  }

  /** This one is for the SDK's own `defineQueue`. */
  async define(spec: QueueSpec | undefined): Promise<this> {
    const fields = spec === undefined ? undefined : copySpec(spec);
    const bytes = requestBytes(this.name) + pack(fields).length;
    await write(this.#outbox('defineQueue'), bytes, (id, floor) => ({
      op: 'define',
      id,
      floor,
      queue: this.name,
      spec: fields,
    }));
    return this;
  }

  publish(data: T, options?: PublishOptions): Promise<{ bookmark: string; duplicate?: true }> {
    return this.#owner.publishToQueue(this.name, data, options) as Promise<{ bookmark: string }>;
  }

  consume(handler: (message: QueueMessage<T>) => unknown, options?: ConsumeOptions<T>): Promise<Consumer> {
    return this.#owner.consume(this.name, handler, options);
  }

  consumeBatch(handler: (messages: QueueMessage<T>[]) => unknown, options: ConsumeBatchOptions<T>): Promise<Consumer> {
    return this.#owner.consumeBatch(this.name, handler, options);
  }

  async request(data: T, options: PublishOptions & ResultOptions = {}): Promise<R> {
    checkOptions('request', options, [...PUBLISH_OPTIONS, 'onProgress', 'signal']);
    const { onProgress, signal, ...publishing } = options;
    const waiting = checkResultOptions({ onProgress, signal });
    const { bookmark } = await untilAborted(this.publish(data, { ...publishing, keepResult: true }), signal);
    return this.result(bookmark, waiting);
  }

  async result(bookmark: string, options: ResultOptions = {}): Promise<R> {
    this.#outbox("a queue's result()");
    return (await this.#owner.result(this.name, bookmark, options)) as R;
  }

  pause(): Promise<void> {
    return this.#setPaused(true);
  }

  resume(): Promise<void> {
    return this.#setPaused(false);
  }

  async *messages(options: MessagesOptions = {}): AsyncGenerator<Listed<T>> {
    this.#outbox("a queue's messages()");
    yield* this.#owner.messages<T>(this.name, options);
  }

  async groups(by: string, options: GroupsOptions = {}): Promise<{ groups: Group[]; count: number }> {
    return countGroups(this.#outbox("a queue's groups()"), this.name, by, options);
  }

  async remove(which: Which): Promise<{ count: number }> {
    return mend(this.#outbox("a queue's remove()"), 'remove', this.name, which);
  }

  async runNow(which: Which): Promise<{ count: number }> {
    return mend(this.#outbox("a queue's runNow()"), 'runNow', this.name, which);
  }

  async spec(): Promise<Required<QueueSpec>> {
    const { name: queue } = this;
    const reply = await ask(this.#outbox("a queue's spec()"), requestBytes(queue), (id) => ({
      op: 'describe',
      id,
      queue,
    }));
    return reply.spec as Required<QueueSpec>;
  }

  async delete(options: { force?: boolean } = {}): Promise<void> {
    checkOptions('delete', options, ['force']);
    const { name: queue } = this;
    const force = checkBoolean('force', options.force ?? false);
    await write(this.#outbox("a queue's delete()"), requestBytes(queue), (id, floor) => ({
      op: 'undefine',
      id,
      floor,
      queue,
      force,
    }));
  }

  async #setPaused(paused: boolean): Promise<void> {
    const { name: queue } = this;
    await write(this.#outbox('pausing a queue'), requestBytes(queue), (id, floor) => ({
      op: 'pause',
      id,
      floor,
      queue,
      paused,
    }));
  }

  #outbox(call: string): Outbox {
    const outbox = this.#owner.openOutbox();
    requireCurrentServer(outbox, call);
    return outbox;
  }
}

/** The server checks the settings. What no frame could carry is refused here. */
function copySpec(spec: QueueSpec): Record<string, unknown> {
  if (typeName(spec) !== 'Object')
    throw new MillraceError('bad_config', `A queue's spec must be a plain object, not ${describe(spec)}.`);
  return copyFields(spec, '');
}

function copyFields(fields: object, path: string): Record<string, unknown> {
  const copy = (name: string, value: unknown): unknown => {
    if (value === null || ['string', 'number', 'boolean', 'undefined'].includes(typeof value)) return value;
    if (typeName(value) === 'Object' && path === '') return copyFields(value as object, `${name}.`);
    if (typeName(value) === 'RegExp' && name === 'underlyingTopic') return asPattern(value as RegExp);
    if (typeName(value) === 'Date' && name === 'recoveryPoint') return (value as Date).toJSON() ?? String(value);
    throw new MillraceError('bad_config', `The setting ${path}${name} cannot be ${describe(value)}.`);
  };
  return Object.fromEntries(Object.entries(fields).map(([name, value]) => [name, copy(name, value)]));
}

/** In a spec, only its signs tell a pattern from a name. */
function asPattern(regex: RegExp): string {
  const { topic } = selectTopic(regex);
  return topic.startsWith('^') ? topic : `(?:${topic})`;
}
