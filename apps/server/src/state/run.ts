import type { MessageOptions, MessageType } from '@millrace/protocol';
import type { MessagesRecord } from './records.ts';

/** Messages that were published together to one topic, numbered from `first`. It is 0 if they are not journaled. */
export class Run {
  readonly topic: string;
  readonly type: MessageType;
  readonly first: number;
  /** The number after the last. */
  readonly end: number;
  readonly timeMs: number;
  readonly sizes: number[];
  readonly bodies: Uint8Array;
  readonly options: (MessageOptions | null)[] | undefined;
  private offsets: number[] | undefined;

  constructor(record: MessagesRecord) {
    this.topic = record.topic;
    this.type = record.type;
    this.first = record.first;
    this.end = record.first + record.sizes.length;
    this.timeMs = record.timeMs;
    this.sizes = record.sizes;
    this.bodies = record.bodies;
    this.options = record.options;
  }

  /** Roughly the memory that it takes. */
  get weightBytes(): number {
    return weigh(this);
  }

  /** The bodies of the messages from `seq` up to `end`, laid end to end. */
  slice(seq: number, end: number = seq + 1): Uint8Array {
    if (seq === this.first && end === this.end) return this.bodies;
    if (!this.offsets) {
      let offset = 0;
      this.offsets = [0];
      for (const size of this.sizes) {
        offset += size;
        this.offsets.push(offset);
      }
    }
    return this.bodies.subarray(this.offsets[seq - this.first], this.offsets[end - this.first]);
  }

  optionsOf(seq: number): MessageOptions | null | undefined {
    return this.options?.[seq - this.first];
  }
}

export function weigh({ bodies, sizes, options }: Pick<MessagesRecord, 'bodies' | 'sizes' | 'options'>): number {
  let bytes = 256 + bodies.length + sizes.length * 16;
  for (const entry of options ?? []) if (entry) bytes += 64 + headerLength(entry.headers);
  return bytes;
}

export function headerLength(headers: Record<string, string> | undefined): number {
  let length = 0;
  for (const name in headers) length += name.length + headers[name]!.length;
  return length;
}
