import type { Cause } from '@millrace/base';
import type { SettlementBatch } from '../settling/settlement-batch.ts';
import type { Settler } from '../settling/settler.ts';
import type { Lease, Leases } from './leases.ts';

/** A message whose handler runs. */
interface Running {
  readonly delivered: Lease;
  readonly deliveryCount: number;
  readonly wasAcked: boolean;
  /** Its lease has turned out to stand after all. */
  revive(): void;
}

/** The handlers of one consumer. */
export interface Handlers {
  running(): Running[];
  /** Called when a copy that was held back may be free to run. */
  wake(): void;
}

/** A handler that has outlived its lease, and the latest copy of its message. */
interface Overrun {
  readonly message: Running;
  copy?: Lease & { deliveryCount: number };
}

/**
 * Keeps a client from running a message twice at once, or again after it has succeeded. A copy is a later delivery of
 * a message that the client is not yet done with. None can come while every lease stands, so nothing is tracked until
 * one ends early.
 */
export class Copies {
  readonly #settler: Settler;
  readonly #consumers = new Set<Handlers>();
  readonly #overruns = new Map<string, Overrun>();
  /** Acks that a copy may cross on the way. */
  #acks: SettlementBatch[] = [];
  #mustFindOverruns = false;
  #mustFindAcks = false;

  constructor(settler: Settler) {
    this.#settler = settler;
  }

  /** Returns a function that removes them. */
  add(handlers: Handlers): () => void {
    this.#consumers.add(handlers);
    return () => void this.#consumers.delete(handlers);
  }

  running(): Running[] {
    return [...this.#consumers].flatMap((handlers) => handlers.running());
  }

  /** A lease may have ended without this client's asking. */
  expect(): void {
    this.#mustFindOverruns = this.#mustFindAcks = true;
  }

  /** The application has returned a message, perhaps from a handler that goes on. */
  expectReturned(): void {
    this.#mustFindOverruns = true;
  }

  /** Must see each delivery to a consumer before its handlers do. */
  screen(leases: Leases, counts: number[] | undefined): void {
    if (this.#mustFindOverruns) this.#findOverruns();
    if (this.#mustFindAcks) this.#acks = this.#settler.unansweredAcks();
    else if (this.#acks.length > 0) this.#acks = this.#acks.filter((ack) => !ack.isAnswered);
    this.#mustFindOverruns = this.#mustFindAcks = false;
    if (this.#overruns.size > 0 || this.#acks.length > 0) this.#match(leases, counts);
  }

  mustWait(copy: Running): boolean {
    return this.#overruns.size > 0 && this.isAwaited(copy.delivered);
  }

  /** Whether a handler still runs an earlier delivery of this message. */
  isAwaited(lease: Lease): boolean {
    return this.#overruns.has(keyOf(lease));
  }

  /** Whether a copy holds a lease in place of the one that this handler has lost. */
  hasCopy(message: Running): boolean {
    const copy = this.#overrunOf(message)?.copy;
    return copy?.leases.isHeld(copy.index) ?? false;
  }

  /** Takes the lease of the waiting copy, for a handler that needs a live one. That copy will not run. */
  borrowLease(message: Running): Lease | undefined {
    const copy = this.#overrunOf(message)?.copy;
    if (!copy?.leases.isOnOffer(copy.index)) return undefined;
    copy.leases.lend(copy.index);
    return copy;
  }

  /** A handler has ended. `failure` is given if it failed for a reason of its own, and had no lease to report it on. */
  handlerEnded(message: Running, failure?: Cause): void {
    const overrun = this.#overrunOf(message);
    if (!overrun) return;
    this.#overruns.delete(keyOf(message.delivered));
    this.#mustFindAcks ||= message.wasAcked;
    const { copy } = overrun;
    if (!copy) return;
    if (copy.leases.isOnOffer(copy.index)) {
      if (message.wasAcked) this.#settle('ack', copy);
      // A higher count shows that the loss of the lease has paid for this attempt already.
      else if (failure && copy.deliveryCount <= message.deliveryCount) this.#settle('cancel', copy, failure);
    }
    for (const handlers of this.#consumers) handlers.wake();
  }

  #overrunOf(message: Running): Overrun | undefined {
    const overrun = this.#overruns.size > 0 ? this.#overruns.get(keyOf(message.delivered)) : undefined;
    return overrun?.message === message ? overrun : undefined;
  }

  #findOverruns(): void {
    for (const message of this.running()) {
      const { delivered } = message;
      if (delivered.leases.isHeld(delivered.index) || this.#overruns.has(keyOf(delivered))) continue;
      this.#overruns.set(keyOf(delivered), { message });
    }
  }

  #match(leases: Leases, counts: number[] | undefined): void {
    leases.forEachHeld((index) => {
      const copy = { leases, index, deliveryCount: counts?.[index] ?? 1 };
      const overrun = this.#overruns.get(keyOf(copy));
      if (overrun) overrun.copy = copy;
      // The first ack may have reached the server while another client held the message, so this one is not spare.
      else if (this.#acks.some((ack) => ack.names(leases, index))) this.#settle('ack', copy);
    });
  }

  #settle(op: 'ack' | 'cancel', { leases, index }: Lease, cause?: Cause): void {
    leases.settle(index);
    this.#settler.add(op, leases, index, cause);
  }
}

function keyOf({ leases, index }: Lease): string {
  return `${leases.epoch} ${leases.seqs[index]} ${leases.queue}`;
}
