import type { DropReason, EndReason, FailureReason, Ranges } from '@millrace/protocol';

/**
 * A lasting change to a queue. Whoever runs the engine journals each one, and gives them back through `Queue.apply`
 * after a restart. Leases are not facts: a restart ends them all, and uses up no attempt.
 */
export type QueueFact = Removed | Failed | Doomed;

export interface Removed {
  kind: 'removed';
  reason: EndReason;
  ranges: Ranges;
  /** The client that caused it. */
  by?: string;
  /** For messages that were doomed: the error of their last attempt. */
  error?: string;
}

/** A delivery that used up an attempt. The messages stay in the queue. */
export interface Failed {
  kind: 'failed';
  reason: FailureReason;
  ranges: Ranges;
  by: string;
  error?: string;
  /** They wait until this time. */
  dueMs?: number;
  /** They were lost together with a worker, and go out singly from now on. */
  suspect?: boolean;
}

/**
 * The messages go out no more, and a round will remove them. Removal is a step of its own because each may become a
 * dead letter, and one command can doom more than one batch could hold.
 */
export interface Doomed {
  kind: 'doomed';
  reason: DropReason;
  ranges: Ranges;
  error?: string;
}
