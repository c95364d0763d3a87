import { countRanges, forEachInRanges, type Instant } from '@millrace/base';
import type { Contents } from '../contents.ts';
import type { Metered } from '../facts.ts';
import type { LeaseTable } from '../leases/lease-table.ts';
import type { Availability } from '../order/availability.ts';
import { KeyCounts } from '../packed/key-map.ts';
import type { QueueRules, Rate } from '../rules.ts';
import { RateWindow } from './rate-window.ts';

export interface SavedPace {
  rate?: Uint8Array;
  ratePerKey?: Uint8Array;
}

interface Paced {
  readonly contents: Contents;
  readonly availability: Availability;
  readonly leases: Pick<LeaseTable<unknown>, 'seqs' | 'watcher'>;
}

/** In the window of the queue's own rate, every delivery has this key. */
const WHOLE_QUEUE = 0;

/** Holds a queue to its rate, and each of its fairness keys to their limits. A queue that has none has no pace. */
export class Pace {
  private readonly queue: Paced;
  private window: RateWindow | undefined;
  private keyWindow: RateWindow | undefined;
  private keyLeases = new KeyCounts();
  private keyLeasesMax = Number.POSITIVE_INFINITY;

  constructor(queue: Paced) {
    this.queue = queue;
  }

  /** Whether its deliveries must be counted, and journaled. */
  get isMetered(): boolean {
    return (this.window ?? this.keyWindow) !== undefined;
  }

  get isThrottled(): boolean {
    return this.window?.isFull(WHOLE_QUEUE) === true;
  }

  /** When `slide` next has work, on the monotonic clock. */
  get nextMs(): number {
    const never = Number.POSITIVE_INFINITY;
    return Math.min(this.window?.nextMs ?? never, this.keyWindow?.nextMs ?? never);
  }

  /** Also for when the keys of its messages have changed. The deliveries that it has counted stay counted. */
  setRules({ rate, ratePerKey, maxBacklogPerKey }: QueueRules): void {
    const { contents, availability, leases } = this.queue;
    this.window = withRate(this.window, rate);
    this.keyWindow = withRate(this.keyWindow, ratePerKey);
    this.keyLeasesMax = maxBacklogPerKey ?? Number.POSITIVE_INFINITY;
    this.keyLeases = new KeyCounts();
    if (availability.turns) availability.turns.isLimited = (ratePerKey ?? maxBacklogPerKey) !== null;
    leases.watcher = maxBacklogPerKey === null ? undefined : this.countLease;
    if (leases.watcher) for (const seq of leases.seqs()) this.keyLeases.add(contents.fairKeyOf(seq), 1);
    const counted = [availability.turns?.parked, this.keyLeases.keys(), this.keyWindow?.counts.keys()];
    for (const keys of counted) for (const key of keys ?? []) this.review(key);
  }

  /** A message goes out. */
  count(seq: number, now: Instant): void {
    this.window?.add(WHOLE_QUEUE, now);
    if (!this.keyWindow) return;
    const key = this.queue.contents.fairKeyOf(seq);
    this.keyWindow.add(key, now);
    this.review(key);
  }

  /** The messages that were counted by `sinceMs` have left. */
  sent(sinceMs: number, { monotonicMs }: Instant): void {
    this.window?.sent(sinceMs, monotonicMs);
    this.keyWindow?.sent(sinceMs, monotonicMs);
  }

  slide(now: Instant, budget: number): void {
    this.window?.slide(now, budget, ignore);
    this.keyWindow?.slide(now, budget, this.review);
  }

  replay({ ranges, atMs }: Metered): void {
    const { contents } = this.queue;
    this.window?.restore(WHOLE_QUEUE, countRanges(ranges), atMs, ignore);
    if (!this.keyWindow) return;
    forEachInRanges(ranges, (seq) => this.keyWindow!.restore(contents.fairKeyOf(seq), 1, atMs, this.review));
  }

  save(): SavedPace {
    return { rate: this.window?.save(), ratePerKey: this.keyWindow?.save() };
  }

  load({ rate, ratePerKey }: SavedPace): void {
    if (rate) this.window?.load(rate, ignore);
    if (ratePerKey) this.keyWindow?.load(ratePerKey, this.review);
  }

  private readonly countLease = (seq: number, change: number): void => {
    const key = this.queue.contents.fairKeyOf(seq);
    this.keyLeases.add(key, change);
    this.review(key);
  };

  private readonly review = (key: number): void => {
    const isAtLimit = (this.keyLeases.get(key) ?? 0) >= this.keyLeasesMax || this.keyWindow?.isFull(key) === true;
    this.queue.availability.park(key, isAtLimit);
  };
}

function withRate(window: RateWindow | undefined, rate: Rate | null): RateWindow | undefined {
  return rate === null ? undefined : Object.assign(window ?? new RateWindow(rate), { rate });
}

function ignore(): void {}
