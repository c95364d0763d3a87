import { type MessageType, MillraceError } from '@millrace/base';
import { checkTopic } from '../checks.ts';
import { encodeBody } from '../encoding/codec.ts';
import { allocate, copyBytes, encodeUtf8, UTF8_BYTES_PER_UNIT_MAX, writeUtf8 } from '../encoding/utf8.ts';
import type { PublishOptions, PublishResult } from '../types/messages.ts';
import { messageOptionsBytes, toMessageOptions } from './message-options.ts';
import type { Outbox } from './outbox.ts';
import { PublishBatch, type PublishMode, type Watch } from './publish-batch.ts';
import { MESSAGE_OVERHEAD_BYTES, requestBytes, topicBytes } from './request-size.ts';

// This much leaves at once, in one batch or several, so that the server syncs it while the client gathers more.
const BATCH_BYTES_MAX = 256 * 1024;
const BATCH_MESSAGES_MAX = 512;

/** Checks and encodes each message at its call, and gathers them into batches. */
export class Publisher {
  readonly #outbox: Outbox;
  readonly #messageType: MessageType;
  /** The bodies of the open batch. */
  readonly #bodies = allocate(BATCH_BYTES_MAX);
  #bodiesLength = 0;
  #batch: PublishBatch | undefined;
  /** Messages in the open batch, and in those that a change of mode has closed just before it. */
  #gathered = 0;

  constructor(outbox: Outbox, messageType: MessageType) {
    this.#outbox = outbox;
    this.#messageType = messageType;
    outbox.onSeal(() => this.#endGathering());
  }

  /** Throws if the message is refused here, in which case the batch is as it was. */
  publish(
    topic: string,
    data: unknown,
    given: PublishOptions | undefined,
    mode: PublishMode,
    watch?: Watch,
  ): Promise<PublishResult> {
    checkTopic(topic);
    const options = given === undefined ? null : toMessageOptions(given, this.#outbox);
    let overheadBytes = MESSAGE_OVERHEAD_BYTES + messageOptionsBytes(options);
    let body = encodeBody(this.#messageType, data);
    let sizeMax = typeof body === 'string' ? body.length * UTF8_BYTES_PER_UNIT_MAX : body.length;
    if (typeof body === 'string' && sizeMax > BATCH_BYTES_MAX / 2) {
      body = encodeUtf8(body);
      sizeMax = body.length;
    }
    this.#makeRoom(topic, mode, sizeMax + overheadBytes);

    const turns = this.#batch !== undefined && this.#batch.topic !== topic;
    if (turns) overheadBytes += topicBytes(topic);
    const alone = sizeMax > BATCH_BYTES_MAX;
    let size = sizeMax;
    if (typeof body === 'string') size = writeUtf8(this.#bodies, this.#bodiesLength, body);
    else if (!alone) this.#bodies.set(body, this.#bodiesLength);
    this.#checkSize(size, (this.#batch?.bytes ?? requestBytes(topic)) + size + overheadBytes);

    const batch = this.#batch ?? this.#open(topic, mode);
    if (turns) batch.turnTo(topic);
    const result = batch.add(size, options, size + overheadBytes, watch);
    if (alone) batch.bodies = new Uint8Array(body as Uint8Array);
    else this.#bodiesLength += size;
    if (alone || ++this.#gathered === BATCH_MESSAGES_MAX) this.#sendNow();
    return result;
  }

  #makeRoom(topic: string, mode: PublishMode, bytes: number): void {
    const batch = this.#batch;
    if (!batch) return;
    const turns = batch.topic !== topic;
    const bytesMax = Math.min(BATCH_BYTES_MAX, this.#outbox.limits.frameBytesMax);
    if (batch.mode !== mode || (turns && this.#outbox.revision < 2)) this.#seal();
    else if (batch.bytes + bytes + (turns ? topicBytes(topic) : 0) > bytesMax) this.#sendNow();
  }

  #checkSize(size: number, batchBytes: number): void {
    const { messageBytesMax, frameBytesMax } = this.#outbox.limits;
    if (size > messageBytesMax || batchBytes > frameBytesMax) {
      const excess =
        size > messageBytesMax
          ? `The message is ${size} bytes, and the server takes at most ${messageBytesMax} (MaxMessageSize).`
          : `With its headers, the message does not fit in the server's frames of ${frameBytesMax} bytes (MaxFrameSize).`;
      throw new MillraceError('limit_exceeded', `${excess} Split it, or publish a reference to the data.`);
    }
    this.#outbox.checkRoom(batchBytes);
  }

  #open(topic: string, mode: PublishMode): PublishBatch {
    this.#batch = new PublishBatch(topic, mode);
    this.#outbox.schedule();
    return this.#batch;
  }

  #seal(): void {
    const batch = this.#batch;
    if (!batch) return;
    if (this.#bodiesLength > 0) batch.bodies = copyBytes(this.#bodies.subarray(0, this.#bodiesLength));
    this.#batch = undefined;
    this.#bodiesLength = 0;
    this.#outbox.enqueue(batch);
  }

  #endGathering(): void {
    this.#seal();
    this.#gathered = 0;
  }

  #sendNow(): void {
    this.#endGathering();
    this.#outbox.send();
  }
}
