import { type Clock, type Delivery, MillraceError } from '@millrace/protocol';

const HELD = 0;
const SETTLED = 1;
const LOST = 2;
const SUSPENDED = 3;

/** What the client knows of the leases that came in one delivery. A message is named by its index in that delivery. */
export class Leases {
  readonly queue: string;
  readonly epoch: number;
  readonly token: string;
  readonly seqs: number[];
  readonly leaseMs: number | undefined;

  readonly #clock: Clock;
  readonly #onNoneHeld: (leases: Leases) => void;
  readonly #atMostOnce: boolean;
  readonly #receivedAtMs: number;
  readonly #states: Uint8Array;
  #heldCount: number;
  // Sparse, and made only for the messages that need them.
  #extendedUntilMs: number[] | undefined;
  #controllers: AbortController[] | undefined;
  #lostBecause = '';

  constructor(delivery: Delivery, clock: Clock, onNoneHeld: (leases: Leases) => void) {
    this.queue = delivery.queue!;
    this.epoch = delivery.epoch!;
    this.token = delivery.lease!;
    this.seqs = delivery.seqs!;
    this.leaseMs = delivery.leaseMs;
    this.#clock = clock;
    this.#onNoneHeld = onNoneHeld;
    this.#atMostOnce = delivery.atMostOnce === true;
    this.#receivedAtMs = clock.wallMs();
    this.#states = new Uint8Array(this.seqs.length);
    this.#heldCount = this.seqs.length;
  }

  isHeld(index: number): boolean {
    return this.#states[index] === HELD;
  }

  isLost(index: number): boolean {
    return this.#states[index] === LOST;
  }

  forEachHeld(visit: (index: number, seq: number) => void): void {
    for (let index = 0; index < this.seqs.length; index++) if (this.isHeld(index)) visit(index, this.seqs[index]!);
  }

  /** The client has asked to end the lease. */
  settle(index: number): void {
    if (!this.isHeld(index)) return;
    this.#states[index] = SETTLED;
    if (--this.#heldCount === 0) this.#onNoneHeld(this);
  }

  /** The client has asked to end the lease in a way that may be refused. Until `resume`, it is not held. */
  suspend(index: number): void {
    if (this.isHeld(index)) this.#states[index] = SUSPENDED;
  }

  resume(index: number): void {
    if (this.#states[index] === SUSPENDED) this.#states[index] = HELD;
  }

  lose(index: number, because: string): void {
    this.resume(index);
    this.settle(index);
    this.#states[index] = LOST;
    this.#lostBecause = because;
    this.#abort(index);
  }

  extended(index: number, leaseMs: number): void {
    this.#extendedUntilMs ??= [];
    this.#extendedUntilMs[index] = this.#clock.wallMs() + leaseMs;
  }

  expiresAt(index: number): Date | null {
    if (this.leaseMs === undefined) return null;
    return new Date(this.#extendedUntilMs?.[index] ?? this.#receivedAtMs + this.leaseMs);
  }

  signal(index: number): AbortSignal {
    this.#controllers ??= [];
    this.#controllers[index] ??= new AbortController();
    if (this.isLost(index)) this.#abort(index);
    return this.#controllers[index].signal;
  }

  #abort(index: number): void {
    // No other worker can get an at-most-once message, so to abandon it would be to lose it.
    if (this.#atMostOnce) return;
    this.#controllers?.[index]?.abort(
      new MillraceError('lease_lost', `The lease is lost: ${this.#lostBecause}. Another worker may get the message.`),
    );
  }
}
