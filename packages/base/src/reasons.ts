/** The reasons for giving up on a message that a configuration can name. */
export const DROP_REASONS = ['time_limit', 'forced_expire', 'max_cancels', 'max_deliveries'] as const;

/** Why a queue gave up on a message. With `dependency_failed`, one that it waited for was dropped or removed. */
export type DropReason = (typeof DROP_REASONS)[number] | 'dependency_failed';

export function isDropReason(reason: string): reason is DropReason {
  return reason === 'dependency_failed' || (DROP_REASONS as readonly string[]).includes(reason);
}

export type FailureReason = 'cancel' | 'lease_expired' | 'disconnect';

/** `sent` is an at-most-once delivery, and `recovery_point` a queue that was told to start later. */
export type EndReason =
  DropReason | 'ack' | 'sent' | 'barrier' | 'redriven' | 'recovery_point' | 'queue_deleted' | 'replaced' | 'removed';

/** Why a worker did not finish a message. `@millrace/protocol` sets the two limits. */
export interface Cause {
  /** For the trace and the dead letter. At most `ERROR_LENGTH_MAX` long. */
  error?: string;
  /** For the dead letter. At most `STACK_LENGTH_MAX` long. */
  stack?: string;
}

/** Why a record left what a subscription selects. */
export type OutOfFocusReason = 'deleted' | 'expired' | 'leased' | 'match';
