import { errorMessage, MillraceError } from '@millrace/protocol';
import { checkOptions } from '../checks.ts';
import { cancelBecause, toCancelOptions } from '../sending/cancel-options.ts';
import { LEASE_LOST } from '../sending/outcomes.ts';
import type { SettlementBatch } from '../sending/settlement-batch.ts';
import type { AckOptions, CancelOptions, Outcome, Output, QueueMessage } from '../types.ts';
import type { Leases } from './leases.ts';
import { ReceivedMessage } from './received-message.ts';

type Ending = 'ack' | 'cancel' | 'expire';

/** A call that meant something other than a plain ack, and may have left the lease held. */
interface Attempt {
  answered?: Promise<Outcome>;
  error?: MillraceError;
}

export class LeasedMessage<T> extends ReceivedMessage<T> implements QueueMessage<T> {
  /** Whether the application has acked, cancelled or expired it. */
  private settled = false;
  private attempt: Attempt | undefined;

  get underlyingTopic(): string {
    return this.arrival.delivery.topic;
  }

  override get bookmark(): string {
    return super.bookmark!;
  }

  get deliveryCount(): number {
    return this.arrival.delivery.counts?.[this.index] ?? 1;
  }

  get leaseExpiresAt(): Date | null {
    return this.leases.expiresAt(this.index);
  }

  get signal(): AbortSignal {
    return this.leases.signal(this.index);
  }

  ack(options?: AckOptions): Promise<Outcome> {
    if (options === undefined) return this.send('ack').outcome();
    try {
      checkOptions('ack', options, ['publish']);
      return options.publish === undefined ? this.ack() : this.step(options.publish);
    } catch (error) {
      return this.refuse(error);
    }
  }

  cancel(options?: CancelOptions): Promise<Outcome> {
    try {
      return this.giveBack('cancel', options === undefined ? undefined : toCancelOptions(options));
    } catch (error) {
      return this.refuse(error);
    }
  }

  expire(): Promise<Outcome> {
    return this.giveBack('expire');
  }

  extend(): Promise<Outcome> {
    if (!this.leases.isHeld(this.index)) return Promise.resolve(LEASE_LOST);
    return this.arrival.settler.add('extend', this.leases, this.index).outcome();
  }

  /** Settles the message for a handler that has ended without doing so, at the cost of no promise. */
  conclude(op: 'ack' | 'cancel', options?: CancelOptions): void {
    if (this.attempt) this.cancelIfFailed(this.attempt);
    else if (this.settled) return;
    else if (this.leases.isHeld(this.index) || (op === 'ack' && this.leases.isLost(this.index))) this.send(op, options);
  }

  override toJSON(): Record<string, unknown> {
    const { underlyingTopic, deliveryCount, leaseExpiresAt } = this;
    return { ...super.toJSON(), underlyingTopic, deliveryCount, leaseExpiresAt };
  }

  private get leases(): Leases {
    return this.arrival.leases!;
  }

  private step(outputs: Output[]): Promise<Outcome> {
    const { leases, index } = this;
    if (!leases.isHeld(index)) return this.tooLate();
    const { settler, messageType } = this.arrival;
    const attempt: Attempt = {};
    const failed = (error: MillraceError): void => {
      attempt.error = error;
      settler.report(error);
    };
    attempt.answered = settler.step({ leases, index, messageType, outputs, failed });
    this.attempt = attempt;
    return attempt.answered;
  }

  private refuse(cause: unknown): Promise<Outcome> {
    const error =
      cause instanceof MillraceError ? cause : new MillraceError('bad_request', errorMessage(cause), { cause });
    this.attempt ??= {};
    this.attempt.error = error;
    this.arrival.settler.report(error);
    return Promise.resolve({ status: 'refused', error });
  }

  /** A plain ack here would remove the input with no output, and doing nothing would hold it for ever. */
  private cancelIfFailed(attempt: Attempt): void {
    void Promise.resolve(attempt.answered).then(() => {
      if (this.attempt !== attempt) this.cancelIfFailed(this.attempt!);
      else if (this.leases.isHeld(this.index)) this.send('cancel', cancelBecause(attempt.error));
    });
  }

  private giveBack(op: Ending, options?: CancelOptions): Promise<Outcome> {
    return this.leases.isHeld(this.index) ? this.send(op, options).outcome() : this.tooLate();
  }

  private tooLate(): Promise<Outcome> {
    this.settled = true;
    return Promise.resolve(LEASE_LOST);
  }

  private send(op: Ending, options?: CancelOptions): SettlementBatch {
    this.settled = true;
    this.leases.settle(this.index);
    return this.arrival.settler.add(op, this.leases, this.index, options);
  }
}
