import type { MessageType } from './message-type.ts';

/** Why a queue gave up on a message. */
export const DROP_REASONS = ['time_limit', 'forced_expire', 'max_cancels', 'max_deliveries'] as const;
export type DropReason = (typeof DROP_REASONS)[number];

export function isDropReason(reason: string): reason is DropReason {
  return DROP_REASONS.includes(reason as DropReason);
}

export type FailureReason = 'cancel' | 'lease_expired' | 'disconnect';

/** `sent` is an at-most-once delivery, and `recovery_point` a queue that was told to start later. */
export type EndReason = DropReason | 'ack' | 'sent' | 'barrier' | 'redriven' | 'recovery_point';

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
  /** Retention has removed some of the history since it was published, so early attempts may be missing. */
  partial?: boolean;
  /** Each queue that it entered. */
  queues: QueueTrace[];
}

export interface QueueTrace {
  queue: string;
  /** `blocked`: behind an earlier message with its ordering key, or a barrier. */
  state: 'waiting' | 'blocked' | 'delayed' | 'leased' | 'ended';
  /** The name of the client that holds it. */
  leasedTo?: string;
  /** When its delay or its lease ends. */
  untilMs?: number;
  failures: { atMs: number; reason: FailureReason; by: string; error?: string }[];
  /** `next` is the bookmark of the dead letter, or of the redriven message, that it became. */
  end?: { atMs: number; reason: EndReason; by?: string; next?: string };
}
