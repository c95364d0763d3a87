import type { Ranges } from '@millrace/protocol';

/**
 * A lasting change to a queue. Whoever runs the engine journals each one, and gives them back through `Queue.apply`
 * after a restart. Leases are not facts: a restart ends them all, and uses up no attempt.
 */
export type QueueFact = Removed | Failed;

export interface Removed {
  kind: 'removed';
  /** `sent` is an at-most-once delivery, and `recovery_point` a queue that was told to start later. */
  reason: 'ack' | 'sent' | 'time_limit' | 'recovery_point';
  ranges: Ranges;
  /** The client that caused it. */
  by?: string;
}

/** A delivery that used up an attempt. The messages stay in the queue. */
export interface Failed {
  kind: 'failed';
  reason: 'cancel' | 'lease_expired' | 'disconnect';
  ranges: Ranges;
  by: string;
}
