import { LEASE_LOST, type SettlementBatch } from '../sending/settlement-batch.ts';
import type { Outcome, QueueMessage } from '../types.ts';
import type { Leases } from './leases.ts';
import { ReceivedMessage } from './received-message.ts';

export class LeasedMessage<T> extends ReceivedMessage<T> implements QueueMessage<T> {
  /** Whether the application has acked or cancelled it. */
  private settled = false;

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

  ack(): Promise<Outcome> {
    return this.send('ack').outcome();
  }

  cancel(): Promise<Outcome> {
    if (this.leases.isHeld(this.index)) return this.send('cancel').outcome();
    this.settled = true;
    return Promise.resolve(LEASE_LOST);
  }

  extend(): Promise<Outcome> {
    if (!this.leases.isHeld(this.index)) return Promise.resolve(LEASE_LOST);
    return this.arrival.settler.add('extend', this.leases, this.index).outcome();
  }

  /** Settles the message for a handler that has ended without doing so, at the cost of no promise. */
  conclude(op: 'ack' | 'cancel'): void {
    if (this.settled) return;
    if (this.leases.isHeld(this.index) || (op === 'ack' && this.leases.isLost(this.index))) this.send(op);
  }

  override toJSON(): Record<string, unknown> {
    const { underlyingTopic, deliveryCount, leaseExpiresAt } = this;
    return { ...super.toJSON(), underlyingTopic, deliveryCount, leaseExpiresAt };
  }

  private get leases(): Leases {
    return this.arrival.leases!;
  }

  private send(op: 'ack' | 'cancel'): SettlementBatch {
    this.settled = true;
    this.leases.settle(this.index);
    return this.arrival.settler.add(op, this.leases, this.index);
  }
}
