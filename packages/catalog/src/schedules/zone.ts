import { DAY_MS } from '../values/quantities.ts';
import { ValueError } from '../values/value-error.ts';
import { Shared } from './shared.ts';

/** A clock change. `atMs` is the first instant with the new offset. */
export interface Change {
  readonly atMs: number;
  readonly offsetBeforeMs: number;
}

/** A day of UTC. No zone changes its clocks twice in one. */
interface Day {
  readonly change: Change | undefined;
  readonly lastOffsetMs: number;
}

/** A formatter takes tens of kilobytes. There are only some hundreds of zones. */
const zones = new Map<string, Zone>();

/** Throws a `ValueError` for a name that this Node does not know. */
export function zoneNamed(name: string): Zone {
  const key = name.toLowerCase();
  if (!zones.has(key)) zones.set(key, new Zone(formatterFor(name)));
  return zones.get(key)!;
}

function formatterFor(timeZone: string): Intl.DateTimeFormat {
  try {
    // Only some versions of Node take an offset such as +01:00, and a journal may move between them.
    if (/^[a-z]/i.test(timeZone)) return new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
  }
  throw new ValueError(
    `${JSON.stringify(timeZone.slice(0, 64))} is not a time zone.`,
    'Give an IANA name, such as Europe/Berlin or America/New_York.',
  );
}

/** How far a zone's clocks are ahead of UTC, and when that changes. */
export class Zone {
  private readonly formatter: Intl.DateTimeFormat;
  private readonly days = new Shared<number, Day>();

  constructor(formatter: Intl.DateTimeFormat) {
    this.formatter = formatter;
  }

  offsetAt(atMs: number): number {
    const { change, lastOffsetMs } = this.dayOf(atMs);
    return change && atMs < change.atMs ? change.offsetBeforeMs : lastOffsetMs;
  }

  /** The change after `afterMs` and up to `untilMs`, which are at most a day apart. */
  changeBetween(afterMs: number, untilMs: number): Change | undefined {
    for (const { change } of [this.dayOf(afterMs), this.dayOf(untilMs)]) {
      if (change && afterMs < change.atMs && change.atMs <= untilMs) return change;
    }
    return undefined;
  }

  private dayOf(atMs: number): Day {
    const day = Math.floor(atMs / DAY_MS);
    return this.days.get(day, () => this.survey(day * DAY_MS));
  }

  private survey(startMs: number): Day {
    let [beforeMs, atMs] = [startMs - 1, startMs + DAY_MS - 1];
    const offsetBeforeMs = this.lookUp(beforeMs);
    const lastOffsetMs = this.lookUp(atMs);
    if (offsetBeforeMs === lastOffsetMs) return { change: undefined, lastOffsetMs };
    while (atMs - beforeMs > 1) {
      const middleMs = Math.floor((beforeMs + atMs) / 2);
      if (this.lookUp(middleMs) === offsetBeforeMs) beforeMs = middleMs;
      else atMs = middleMs;
    }
    return { change: { atMs, offsetBeforeMs }, lastOffsetMs };
  }

  private lookUp(atMs: number): number {
    const [, sign, hours = 0, minutes = 0, seconds = 0] =
      /GMT([+−-])(\d+):(\d+)(?::(\d+))?/.exec(this.formatter.format(atMs)) ?? [];
    const offsetMs = (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds)) * 1000;
    return sign === '+' ? offsetMs : 0 - offsetMs;
  }
}
