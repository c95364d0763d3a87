import type { Cause, DropReason, EndReason, FailureReason, Ranges } from '@millrace/base';

/**
 * A lasting change to a queue. Whoever runs the engine journals each one, and gives them back through `Queue.replay`
 * after a restart. A restart ends every lease that no `Leased` fact names, and uses up no attempt.
 */
export type QueueFact = MessageFact | Leased | Released | Metered;

/** A fact that changes what the queue holds. */
export type MessageFact = Removed | Failed | Deferred | Hastened | Dropping;

/** Messages that were being dropped have the cause that their last attempt gave. */
export interface Removed extends Cause {
  kind: 'removed';
  reason: EndReason;
  ranges: Ranges;
  /** The client that caused it. */
  by?: string;
  /** They were acked by a filter, and not by a worker that had done them. */
  purged?: true;
  /** The message that replaced them. */
  next?: number;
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

/** A worker has put the messages off, which uses up no attempt. */
export interface Deferred {
  kind: 'deferred';
  ranges: Ranges;
  by: string;
  error?: string;
  dueMs: number;
}

/** The messages' delay was ended early. */
interface Hastened {
  kind: 'hastened';
  ranges: Ranges;
  by: string;
}

/**
 * The messages go out no more, and a round will remove them. Removal is a step of its own because each may become a
 * dead letter, and one command can give up on more than one batch could hold.
 */
export interface Dropping extends Cause {
  /** The name under which journals store this fact. */
  kind: 'doomed';
  reason: DropReason;
  ranges: Ranges;
}

/** A lease that is to outlast a restart. Any later fact about one of its messages ends it for that message. */
export interface Leased {
  kind: 'leased';
  ranges: Ranges;
  token: string;
  client: { id: string; name: string; instance?: string };
  periodMs: number | null;
  graceMs: number;
}

/** Messages that a `Leased` fact named are back in the queue, and have used up no attempt. */
export interface Released {
  kind: 'released';
  ranges: Ranges;
}

/** The messages went out from a queue that has a rate, which so holds through a restart. */
export interface Metered {
  kind: 'metered';
  ranges: Ranges;
  atMs: number;
}
