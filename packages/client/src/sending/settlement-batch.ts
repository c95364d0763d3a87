import { type MillraceError, type Ok, pushRange, type Ranges, type Request, rangesInclude } from '@millrace/protocol';
import type { Leases } from '../receiving/leases.ts';
import type { CancelOptions, Outcome } from '../types.ts';
import { type Deferred, deferred } from '../waiting.ts';
import type { Call, Circumstances } from './call.ts';
import { DONE, LEASE_LOST, UNKNOWN } from './outcomes.ts';
import { RANGE_BYTES_MAX, requestBytes } from './request-size.ts';

export type SettlementOp = 'ack' | 'cancel' | 'expire' | 'extend';

/** Acks, cancels, expiries or extensions that travel as one request. */
export class SettlementBatch implements Call {
  readonly kind: Call['kind'];
  readonly op: SettlementOp;
  readonly #queue: string;
  readonly #epoch: number;
  readonly #token: string | undefined;
  readonly #options: CancelOptions | undefined;
  readonly #report: (error: MillraceError) => void;
  readonly #ranges: Ranges = [];
  readonly #leases: Leases[] = [];
  readonly #indexes: number[] = [];
  readonly #awaitedSeqs: number[] = [];
  #answer: Deferred<Outcome> | undefined;
  #answered = 0;
  #lost: Ranges = [];

  constructor(op: SettlementOp, leases: Leases, report: (error: MillraceError) => void, options?: CancelOptions) {
    // An ack settles its message even after the lease has ended. The others need the lease.
    this.kind = op === 'ack' ? 'write' : 'connection';
    this.op = op;
    this.#queue = leases.queue;
    this.#epoch = leases.epoch;
    this.#token = op === 'ack' ? undefined : leases.token;
    this.#options = options;
    this.#report = report;
  }

  get count(): number {
    return this.#indexes.length;
  }

  get bytes(): number {
    const text = this.#queue + (this.#token ?? '') + (this.#options?.error ?? '');
    return requestBytes(text) + (this.#ranges.length / 2) * RANGE_BYTES_MAX;
  }

  accepts(op: SettlementOp, { queue, epoch, token }: Leases, options?: CancelOptions): boolean {
    if (op !== this.op || queue !== this.#queue || epoch !== this.#epoch) return false;
    if (op === 'ack') return true;
    return (
      token === this.#token && options?.delayMs === this.#options?.delayMs && options?.error === this.#options?.error
    );
  }

  add(leases: Leases, index: number): void {
    pushRange(this.#ranges, leases.seqs[index]!);
    this.#leases.push(leases);
    this.#indexes.push(index);
  }

  /** The outcome for the message that was added last. A batch that nobody asks makes no promise. */
  outcome(): Promise<Outcome> {
    this.#awaitedSeqs.push(this.#seqAt(this.count - 1));
    this.#answer ??= deferred();
    return this.#answer.promise.then(this.#nextOutcome);
  }

  request(id: number): Request {
    const [queue, epoch, ranges] = [this.#queue, this.#epoch, this.#ranges];
    if (this.op === 'ack') return { op: 'ack', id, queue, epoch, ranges, patient: this.#answer ? undefined : true };
    return { op: this.op, id, queue, epoch, ranges, ...this.#options, lease: this.#token! };
  }

  resolve({ lost = [], leaseMs }: Ok): void {
    this.#lost = lost;
    this.#answer?.resolve(DONE);
    if (lost.length === 0 && leaseMs === undefined) return;
    this.#leases.forEach((leases, position) => {
      const index = this.#indexes[position]!;
      if (rangesInclude(lost, this.#seqAt(position)))
        leases.lose(index, 'the server no longer holds it for this client');
      else if (leaseMs !== undefined) leases.extended(index, leaseMs);
    });
  }

  reject(error: MillraceError, { sent }: Circumstances): void {
    let outcome: Outcome;
    if (error.code === 'connection_lost' || (error.code === 'closed' && this.op !== 'ack')) {
      outcome = sent && this.op !== 'extend' ? UNKNOWN : LEASE_LOST;
    } else if (error.code === 'unreachable' || error.code === 'outcome_unknown') {
      outcome = UNKNOWN;
    } else {
      outcome = error.outcome === 'unknown' ? UNKNOWN : { status: 'refused', error };
      this.#report(error);
    }
    this.#answer?.resolve(outcome);
  }

  #seqAt(position: number): number {
    return this.#leases[position]!.seqs[this.#indexes[position]!]!;
  }

  // Runs once for each call of `outcome`, in the same order.
  readonly #nextOutcome = (shared: Outcome): Outcome =>
    rangesInclude(this.#lost, this.#awaitedSeqs[this.#answered++]!) ? LEASE_LOST : shared;
}
