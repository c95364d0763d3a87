import type { MessageType } from '@millrace/base';
import { Subject } from '@millrace/expression';
import { headerLength } from '@millrace/protocol';
import type { MessagesRecord, StoredOptions } from '../records.ts';

/** Of the runs that share one of these, only the last to be asked keeps its parsed messages, so they never pile up. */
export class ParsedMessages {
  run: object | undefined;
  subjects: Subject[] = [];
}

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
  readonly options: (StoredOptions | null)[] | undefined;
  readonly hidden: boolean;
  readonly only: string | undefined;
  private offsets: number[] | undefined;
  private parsed: ParsedMessages | undefined;

  constructor(record: Omit<MessagesRecord, 'kind'>, parsed?: ParsedMessages) {
    this.parsed = parsed;
    this.topic = record.topic;
    this.type = record.type;
    this.first = record.first;
    this.end = record.first + record.sizes.length;
    this.timeMs = record.timeMs;
    this.sizes = record.sizes;
    this.bodies = record.bodies;
    this.options = record.options;
    this.hidden = record.hidden === true;
    this.only = record.only;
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

  /** A message as expressions see it. */
  subject(seq: number): Subject {
    this.parsed ??= new ParsedMessages();
    const { parsed } = this;
    if (parsed.run !== this) {
      parsed.run = this;
      parsed.subjects = [];
    }
    const index = seq - this.first;
    parsed.subjects[index] ??= new Subject(this.type, this.slice(seq), this.topic, this.timeMs).withHeaders(
      this.options?.[index]?.headers,
    );
    return parsed.subjects[index];
  }

  /** The same as a copy, for a record: a view of the body would keep its whole frame or batch in memory. */
  ownedSubject(seq: number, depthMax?: number): Subject {
    const bytes = new Uint8Array(this.slice(seq));
    return new Subject(this.type, bytes, this.topic, this.timeMs, depthMax).withHeaders(this.optionsOf(seq)?.headers);
  }

  /** The messages from `first` up to `end`, as the journal holds them. */
  toRecord(first: number, end: number): Omit<MessagesRecord, 'kind'> {
    const { topic, type, timeMs, only } = this;
    const part = <T>(column: T[]): T[] => column.slice(first - this.first, end - this.first);
    const options = this.options && part(this.options);
    const hidden = this.hidden || undefined;
    return {
      topic,
      type,
      first,
      timeMs,
      sizes: part(this.sizes),
      bodies: this.slice(first, end),
      options,
      hidden,
      only,
    };
  }

  sizeOf(seq: number): number {
    return this.sizes[seq - this.first]!;
  }

  optionsOf(seq: number): StoredOptions | null | undefined {
    return this.options?.[seq - this.first];
  }
}

export function weigh({ bodies, sizes, options }: Pick<MessagesRecord, 'bodies' | 'sizes' | 'options'>): number {
  let bytes = 256 + bodies.length + sizes.length * 16;
  for (const entry of options ?? []) if (entry) bytes += weighOptions(entry);
  return bytes;
}

function weighOptions({ headers, after, uses }: StoredOptions): number {
  return 64 + headerLength(headers) + 8 * ((after ?? uses)?.length ?? 0);
}

/** What it costs to read and examine a message of this size, where a small one costs 1. */
export function workUnits(bodyBytes: number): number {
  return 1 + (bodyBytes >>> 9);
}

/** One message as a run. */
export function singleRun(
  topic: string,
  { type, timeMs }: Subject,
  body: Uint8Array,
  first: number,
  headers?: Record<string, string>,
): Run {
  const options = headers && [{ headers }];
  return new Run({ topic, type, first, timeMs, sizes: [body.length], bodies: body, options });
}

/** Stands for a message that a repair could not save. */
export function lostRun(first: number): Run {
  return new Run({ topic: '', type: 'binary', first, timeMs: 0, sizes: [0], bodies: new Uint8Array(0), hidden: true });
}
