import type { EndReason, FailureReason, MessageType } from '@millrace/base';
import type { State } from './listing.ts';

/** All that the journal knows of one message. Times are in milliseconds since 1970. */
export interface Trace {
  bookmark: string;
  topic: string;
  messageType: MessageType;
  publishedAtMs: number;
  sizeBytes: number;
  headers: Record<string, string>;
  /** For a dead letter or a redriven message: the bookmark of the first publish. */
  origin?: string;
  /** The bookmarks of the messages that it was published to come after. */
  after?: string[];
  /** Those of them that are not done, while it waits for any. */
  waitsFor?: string[];
  /** The schedule that published it. */
  schedule?: string;
  /** Retention has removed some of the history since it was published, so early attempts may be missing. */
  partial?: boolean;
  /** Each queue that it entered. */
  queues: QueueTrace[];
}

export interface QueueTrace {
  queue: string;
  state: State | 'ended';
  /** The name of the client that holds it. */
  leasedTo?: string;
  /** When its delay or its lease ends. */
  untilMs?: number;
  failures: { atMs: number; reason: FailureReason; by: string; error?: string }[];
  /** The times that it was put off without using an attempt. */
  deferrals?: { atMs: number; untilMs: number; by: string; error?: string }[];
  /** The times that its delay was ended by `runNow`. */
  ranNow?: { atMs: number; by: string }[];
  /** While it waits: what keeps the queue from delivering it. */
  heldBy?: 'pause' | 'rate' | 'key';
  /** `next` is the bookmark of the dead letter, the redriven message or the replacement that it became. */
  end?: { atMs: number; reason: EndReason; by?: string; next?: string; resultBytes?: number };
}
