import { rangesInclude, SmallMap } from '@millrace/base';
import type { Delivery, LeasesLost } from '@millrace/protocol';
import { reclaim } from '../settling/reclaim.ts';
import type { SeqsByEpoch } from '../settling/settle-bookmarks.ts';
import { ignore } from '../waiting.ts';
import type { FeedContext } from './feed-context.ts';
import { type LeaseOwner, Leases } from './leases.ts';

/** One extension may then be late, or lost, without the lease running out. */
const EXTENSIONS_PER_PERIOD = 3;

/** The leases that one subscription holds: it keeps them alive, and carries them through an outage. */
export class LeaseTable implements LeaseOwner {
  /** How many leases have ended without this client's asking. */
  losses = 0;

  readonly #context: FeedContext;
  readonly #keepAlive: boolean;
  readonly #onChange: () => void;
  readonly #byToken = new SmallMap<string, SmallMap<Leases, Leases>>();
  #cancelExtension = ignore;
  /** The period that the pending extension is timed for. */
  #servedMs = Infinity;
  /** From the loss of a connection until the server confirms the leases, however many connections that takes. */
  #awaySinceMs: number | undefined;
  #cancelLapses: (() => void)[] = [];
  #closed = false;

  /** `onChange` is called when waiting messages have been confirmed after an outage, or leases lost. */
  constructor(context: FeedContext, keepAlive: boolean, onChange: () => void) {
    this.#context = context;
    this.#keepAlive = keepAlive;
    this.#onChange = onChange;
  }

  get isEmpty(): boolean {
    return this.#byToken.size === 0;
  }

  /** While this holds, another worker may have the messages, so no work on them should start. */
  get isUnconfirmed(): boolean {
    return this.#awaySinceMs !== undefined;
  }

  add(delivery: Delivery): Leases {
    const leases = new Leases(delivery, this.#context.clock, this);
    this.#remember(leases);
    this.#awaitExtension(leases);
    return leases;
  }

  lose({ queue, lease, ranges }: LeasesLost): void {
    this.#context.copies.expect();
    for (const leases of this.#byToken.get(lease)?.values() ?? []) {
      if (leases.queue !== queue) continue;
      leases.forEachHeld((index, seq) => {
        if (rangesInclude(ranges, seq)) leases.lose(index, 'its period ran out, or another client acked the message');
      });
    }
    this.#onChange();
  }

  loseAll(because: string): void {
    this.#stopTimers();
    this.#awaySinceMs = undefined;
    this.#context.copies.expect();
    for (const leases of this.#all()) leases.forEachHeld((index) => leases.lose(index, because));
  }

  close(because: string): void {
    this.#closed = true;
    this.loseAll(because);
  }

  /** The server sends no notice for leases that their holder ends by bookmark. */
  settle(queue: string, groups: SeqsByEpoch): void {
    for (const leases of this.#all()) {
      const seqs = leases.queue === queue ? groups.get(leases.epoch) : undefined;
      if (!seqs) continue;
      this.#context.copies.expectReturned();
      leases.forEachHeld((index, seq) => {
        if (seqs.has(seq)) leases.settle(index);
      });
    }
  }

  disconnected(): void {
    const { clock, copies } = this.#context;
    this.#stopTimers();
    copies.expect();
    for (const leases of this.#all()) {
      if (leases.graceMs === undefined) leases.forEachHeld((index) => leases.lose(index, 'the connection was lost'));
    }
    const graces = new Set(this.#graced().map(({ graceMs }) => graceMs!));
    if (graces.size === 0 || this.#closed) return;
    this.#awaySinceMs ??= clock.monotonicMs();
    const awayMs = clock.monotonicMs() - this.#awaySinceMs;
    this.#cancelLapses = [...graces].map((graceMs) => clock.after(graceMs - awayMs, () => this.#lapse(graceMs)));
  }

  /** Asks a new connection for the leases that may have outlasted the last one. */
  reclaim(sub: number): void {
    const { outbox } = this.#context;
    this.#stopTimers();
    if (outbox.revision < 2) {
      this.loseAll('the connection was lost');
      this.#onChange();
      return;
    }
    reclaim(outbox, sub, this.#graced(), (error) => {
      if (error?.code === 'connection_lost') return;
      this.#awaySinceMs = undefined;
      if (error) this.loseAll(`the server would not give it back (${error.message})`);
      // The period may have changed with a restart, and only an extension's reply tells it.
      else this.#extendAll();
      this.#onChange();
    });
  }

  /** A period runs from the sending, so a delivery that waited unread has less of it left than its timer assumes. */
  catchUp(): void {
    if (this.#servedMs !== Infinity) this.#extendAll();
  }

  noneHeld(leases: Leases): void {
    const group = this.#byToken.get(leases.token)!;
    group.delete(leases);
    if (group.size === 0) this.#byToken.delete(leases.token);
  }

  heldAgain(leases: Leases): boolean {
    if (!this.#closed) this.#remember(leases);
    return !this.#closed;
  }

  lostOne(): void {
    this.losses++;
    this.#context.copies.expect();
  }

  periodChanged(leases: Leases): void {
    this.#awaitExtension(leases);
  }

  #remember(leases: Leases): void {
    if (!this.#byToken.get(leases.token)) this.#byToken.add(leases.token, new SmallMap());
    this.#byToken.get(leases.token)!.add(leases, leases);
  }

  #all(): Leases[] {
    return this.#byToken.values().flatMap((group) => group.values());
  }

  #graced(): Leases[] {
    return this.#all().filter(({ graceMs }) => graceMs !== undefined);
  }

  #lapse(graceMs: number): void {
    for (const leases of this.#all())
      if (leases.graceMs === graceMs) leases.forEachHeld((index) => leases.lapse(index));
    this.#onChange();
  }

  /** One timer serves them all, so it is set for the shortest period. */
  #awaitExtension({ leaseMs }: Leases): void {
    if (!this.#keepAlive || leaseMs === undefined || leaseMs >= this.#servedMs || this.#closed) return;
    this.#cancelExtension();
    this.#servedMs = leaseMs;
    this.#cancelExtension = this.#context.clock.after(leaseMs / EXTENSIONS_PER_PERIOD, () => {
      this.#servedMs = Infinity;
      this.#extendAll();
    });
  }

  #extendAll(): void {
    for (const leases of this.#all()) {
      leases.forEachHeld((index) => this.#context.settler.add('extend', leases, index));
      this.#awaitExtension(leases);
    }
  }

  #stopTimers(): void {
    this.#cancelExtension();
    this.#servedMs = Infinity;
    for (const cancel of this.#cancelLapses.splice(0)) cancel();
  }
}
