import { type MillraceError, pushRange, type Ranges, rangesInclude } from '@millrace/base';
import type { Ok, Request } from '@millrace/protocol';
import type { Leases } from '../receiving/leases.ts';
import type { Call, Circumstances } from '../sending/call.ts';
import { RANGE_BYTES_MAX, requestBytes } from '../sending/request-size.ts';
import type { Outcome } from '../types/messages.ts';
import { type Deferred, deferred } from '../waiting.ts';
import type { Terms } from './cancel-options.ts';
import { DONE, LEASE_LOST, UNKNOWN } from './outcomes.ts';

export type SettlementOp = 'ack' | 'cancel' | 'expire' | 'extend';

/** Acks, cancels, expiries or extensions that travel as one request. */
export class SettlementBatch implements Call {
  readonly kind: Call['kind'];
  readonly op: SettlementOp;
  isAnswered = false;
  readonly queue: string;
  readonly epoch: number;
  readonly #token: string | undefined;
  readonly #graceMs: number | undefined;
  readonly #terms: Terms | undefined;
  readonly #report: (error: MillraceError) => void;
  readonly ranges: Ranges = [];
  readonly #leases: Leases[] = [];
  readonly #indexes: number[] = [];
  readonly #awaitedSeqs: number[] = [];
  #answer: Deferred<Outcome> | undefined;
  #answered = 0;
  #lost: Ranges = [];

  constructor(op: SettlementOp, leases: Leases, report: (error: MillraceError) => void, terms?: Terms) {
    // An ack settles its message even after the lease has ended. The others need the lease, which only a grace carries
    // to the next connection. Reclaiming it there does the work of an extension.
    if (op === 'ack') this.kind = 'write';
    else this.kind = op === 'extend' || leases.graceMs === undefined ? 'connection' : 'setup';
    this.op = op;
    this.queue = leases.queue;
    this.epoch = leases.epoch;
    this.#token = op === 'ack' ? undefined : leases.token;
    this.#graceMs = leases.graceMs;
    this.#terms = terms;
    this.#report = report;
  }

  get count(): number {
    return this.#indexes.length;
  }

  get bytes(): number {
    const text = this.queue + (this.#token ?? '') + (this.#terms?.error ?? '') + (this.#terms?.stack ?? '');
    return requestBytes(text) + (this.ranges.length / 2) * RANGE_BYTES_MAX + (this.#terms?.result?.length ?? 0);
  }

  get isPlainAck(): boolean {
    return this.op === 'ack' && !this.#terms;
  }

  get isPatient(): boolean {
    return this.isPlainAck && !this.#answer;
  }

  accepts(op: SettlementOp, { queue, epoch, token, graceMs }: Leases, terms?: Terms): boolean {
    if (op !== this.op || queue !== this.queue || epoch !== this.epoch) return false;
    if (op === 'ack') return true;
    return token === this.#token && graceMs === this.#graceMs && areAlike(terms, this.#terms);
  }

  names({ queue, epoch, seqs }: Leases, index: number): boolean {
    return queue === this.queue && epoch === this.epoch && rangesInclude(this.ranges, seqs[index]!);
  }

  add(leases: Leases, index: number): void {
    pushRange(this.ranges, leases.seqs[index]!);
    this.#leases.push(leases);
    this.#indexes.push(index);
  }

  /** The outcome for the message that was added last. A batch that nobody asks makes no promise. */
  outcome(): Promise<Outcome> {
    this.#awaitedSeqs.push(this.#seqAt(this.count - 1));
    this.#answer ??= deferred();
    return this.#answer.promise.then(this.#nextOutcome);
  }

  request(id: number, floor: number): Request {
    const { queue, epoch, ranges } = this;
    if (this.op === 'ack' && this.#terms) return { op: 'ack', id, queue, epoch, ranges, result: this.#terms.result };
    if (this.op === 'ack') return { op: 'ack', id, queue, epoch, ranges, patient: this.isPatient || undefined };
    const resendable = this.kind === 'setup' && { floor };
    return { op: this.op, id, ...resendable, queue, epoch, ranges, ...this.#terms, lease: this.#token! };
  }

  resolve({ lost = [], leaseMs }: Pick<Ok, 'lost' | 'leaseMs'>): void {
    this.isAnswered = true;
    this.#lost = lost;
    this.#answer?.resolve(DONE);
    if (lost.length === 0 && this.op !== 'extend') return;
    this.#leases.forEach((leases, position) => {
      const index = this.#indexes[position]!;
      if (rangesInclude(lost, this.#seqAt(position)))
        leases.lose(index, 'the server no longer holds it for this client');
      else if (this.op === 'extend') leases.extended(index, leaseMs);
    });
  }

  reject(error: MillraceError, { sent }: Circumstances): void {
    let outcome: Outcome;
    this.isAnswered = true;
    if (error.code === 'connection_lost' && this.#graceMs !== undefined) {
      outcome = UNKNOWN;
    } else if (error.code === 'connection_lost' || (error.code === 'closed' && this.op !== 'ack')) {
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

function areAlike(a: Terms | undefined, b: Terms | undefined): boolean {
  return (
    a?.delayMs === b?.delayMs &&
    a?.attempt === b?.attempt &&
    a?.together === b?.together &&
    a?.error === b?.error &&
    a?.stack === b?.stack
  );
}
