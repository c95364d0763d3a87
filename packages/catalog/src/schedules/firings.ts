import { DAY_MS } from '../values/quantities.ts';
import type { Timing } from './timing.ts';
import { type WallTimes, wallTimesOf } from './wall-times.ts';
import { type Zone, zoneNamed } from './zone.ts';

/** Cron's firings are counted one by one, so a long outage is not counted to its end. */
const COUNTED_MAX = 100;

/** The firings in a span of time. */
export interface Passed {
  /** For a cron expression it stops at `COUNTED_MAX`. */
  count: number;
  lastMs: number;
}

/** The instants at which a schedule fires. */
export interface Firings {
  /** The first one later than `afterMs`, or infinity. */
  next(afterMs: number): number;
  /** Those from the firing `firstMs` up to `untilMs`, which is no earlier. The cost does not follow their number. */
  passed(firstMs: number, untilMs: number): Passed;
}

/** An interval counts from `sinceMs`. Throws a `ValueError` for a bad expression or zone. */
export function firingsOf(timing: Timing, sinceMs: number): Firings {
  if ('everyMs' in timing) return new IntervalFirings(timing.everyMs, sinceMs);
  return new CronFirings(wallTimesOf(timing.cron), zoneNamed(timing.timeZone));
}

class IntervalFirings implements Firings {
  private readonly everyMs: number;
  private readonly sinceMs: number;

  constructor(everyMs: number, sinceMs: number) {
    this.everyMs = everyMs;
    this.sinceMs = sinceMs;
  }

  next(afterMs: number): number {
    return this.sinceMs + (Math.max(0, Math.floor((afterMs - this.sinceMs) / this.everyMs)) + 1) * this.everyMs;
  }

  passed(firstMs: number, untilMs: number): Passed {
    const later = Math.floor((untilMs - firstMs) / this.everyMs);
    return { count: later + 1, lastMs: firstMs + later * this.everyMs };
  }
}

/**
 * A time of day that a clock change skips fires at the change, and one that it repeats fires the first time. An
 * expression that covers every hour means a pace and no time of day, so it fires whenever the clock matches it.
 */
class CronFirings implements Firings {
  private readonly times: WallTimes;
  private readonly zone: Zone;

  constructor(times: WallTimes, zone: Zone) {
    this.times = times;
    this.zone = zone;
  }

  next(afterMs: number): number {
    const { times, zone } = this;
    for (let fromMs = Math.floor(afterMs) + 1; ; ) {
      const offsetMs = zone.offsetAt(fromMs);
      const atMs = Math.max(fromMs, times.first(this.firstReading(fromMs, offsetMs)) - offsetMs);
      if (atMs === Number.POSITIVE_INFINITY) return atMs;
      const horizonMs = Math.min(atMs, fromMs + DAY_MS);
      const change = zone.changeBetween(fromMs, horizonMs);
      if (!change && horizonMs === atMs) return atMs;
      // Changes further off can move the firing, but by less than two days.
      fromMs = change?.atMs ?? Math.max(horizonMs, atMs - 2 * DAY_MS);
    }
  }

  passed(firstMs: number, untilMs: number): Passed {
    let lastMs = firstMs;
    for (let count = 1; count < COUNTED_MAX; count++) {
      const nextMs = this.next(lastMs);
      if (nextMs > untilMs) return { count, lastMs };
      lastMs = nextMs;
    }
    for (let endMs = untilMs; lastMs < endMs; ) {
      const middleMs = Math.floor((lastMs + endMs) / 2);
      const nextMs = this.next(middleMs);
      if (nextMs <= endMs) lastMs = nextMs;
      else endMs = middleMs;
    }
    return { count: COUNTED_MAX, lastMs };
  }

  /** The earliest reading of the zone's clock that has not had its turn before `fromMs`. */
  private firstReading(fromMs: number, offsetMs: number): number {
    const change = this.times.coversEveryHour ? undefined : this.zone.changeBetween(fromMs - DAY_MS, fromMs);
    if (!change) return fromMs + offsetMs;
    const reachedMs = change.atMs + change.offsetBeforeMs;
    return change.atMs === fromMs ? reachedMs : Math.max(reachedMs, fromMs + offsetMs);
  }
}
