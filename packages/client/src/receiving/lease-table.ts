import { type Clock, type Delivery, type LeasesLost, rangesInclude, SmallMap } from '@millrace/protocol';
import type { SeqsByEpoch } from '../sending/settle-bookmarks.ts';
import type { Settler } from '../sending/settler.ts';
import { Leases } from './leases.ts';

/** One extension may then be late, or lost, without the lease running out. */
const EXTENSIONS_PER_PERIOD = 3;

/** The leases that one subscription holds. */
export class LeaseTable {
  readonly #clock: Clock;
  readonly #settler: Settler;
  readonly #keepAlive: boolean;
  readonly #byToken = new SmallMap<string, SmallMap<Leases, Leases>>();
  #cancelExtension: (() => void) | undefined;

  constructor(clock: Clock, settler: Settler, keepAlive: boolean) {
    this.#clock = clock;
    this.#settler = settler;
    this.#keepAlive = keepAlive;
  }

  add(delivery: Delivery): Leases {
    const leases = new Leases(delivery, this.#clock, this.#forget);
    if (!this.#byToken.get(leases.token)) this.#byToken.add(leases.token, new SmallMap());
    this.#byToken.get(leases.token)!.add(leases, leases);
    if (this.#keepAlive) this.#awaitExtension(leases);
    return leases;
  }

  lose({ queue, lease, ranges }: LeasesLost): void {
    for (const leases of this.#byToken.get(lease)?.values() ?? []) {
      if (leases.queue !== queue) continue;
      leases.forEachHeld((index, seq) => {
        if (rangesInclude(ranges, seq)) leases.lose(index, 'its period ran out, or another client acked the message');
      });
    }
  }

  loseAll(because: string): void {
    this.#cancelExtension?.();
    this.#cancelExtension = undefined;
    for (const leases of this.#all()) leases.forEachHeld((index) => leases.lose(index, because));
  }

  /** The server sends no notice for leases that their holder ends by bookmark. */
  settle(queue: string, groups: SeqsByEpoch): void {
    for (const leases of this.#all()) {
      const seqs = leases.queue === queue ? groups.get(leases.epoch) : undefined;
      if (!seqs) continue;
      leases.forEachHeld((index, seq) => {
        if (seqs.has(seq)) leases.settle(index);
      });
    }
  }

  #all(): Leases[] {
    return this.#byToken.values().flatMap((group) => group.values());
  }

  #awaitExtension({ leaseMs }: Leases): void {
    if (leaseMs === undefined || this.#cancelExtension) return;
    this.#cancelExtension = this.#clock.after(leaseMs / EXTENSIONS_PER_PERIOD, () => {
      this.#cancelExtension = undefined;
      for (const leases of this.#all()) {
        leases.forEachHeld((index) => this.#settler.add('extend', leases, index));
        this.#awaitExtension(leases);
      }
    });
  }

  readonly #forget = (leases: Leases): void => {
    const group = this.#byToken.get(leases.token)!;
    group.delete(leases);
    if (group.size === 0) this.#byToken.delete(leases.token);
  };
}
