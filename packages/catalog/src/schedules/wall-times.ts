import { errorMessage } from '@millrace/base';
import { CronDate, CronPattern } from 'croner';
import { DAY_MS } from '../values/quantities.ts';
import { ValueError } from '../values/value-error.ts';
import { Shared } from './shared.ts';

const CRON_LENGTH_MAX = 512;
/** The rarest date is the 29th of February on a given weekday, which comes within 40 years. */
const SEARCH_MS = 41 * 366 * DAY_MS;
const FORM =
  'Give five fields (minute, hour, day, month, weekday), such as "0 9 * * 1-5", or six with the second first.';

const expressions = new Shared<string, WallTimes>();
const calendars = new Shared<string, Calendar>();

/** Throws a `ValueError` for a bad expression. */
export function wallTimesOf(cron: string): WallTimes {
  return expressions.get(cron, () => new WallTimes(parse(cron)));
}

function parse(cron: string): CronPattern {
  if (cron.length > CRON_LENGTH_MAX) throw new ValueError(`It is longer than ${CRON_LENGTH_MAX} characters.`, FORM);
  const quoted = JSON.stringify(cron);
  if (cron.includes(':')) {
    throw new ValueError(`${quoted} is a date or a time of day.`, `${FORM} To publish once, later, use delayMs.`);
  }
  const count = cron.match(/\S+/g)?.length ?? 0;
  if (count !== 5 && count !== 6 && !cron.trim().startsWith('@')) {
    throw new ValueError(`${quoted} has ${count} ${count === 1 ? 'field' : 'fields'}.`, FORM);
  }
  try {
    // Croner takes a ? among the days for a list of them all, so that "0 0 ? * MON" would match every day.
    return new CronPattern(cron.replaceAll('?', '*'), undefined, { mode: '5-or-6-parts' });
  } catch (error) {
    // Croner counts days and months from 0 when it quotes a value that is out of range.
    const reason = errorMessage(error)
      .replace(/^CronPattern: |\.$/g, '')
      .replace(/^Invalid value for (\w+):.*/, 'its $1 is out of range');
    throw new ValueError(`${quoted} is not a cron expression: ${reason}.`, FORM);
  }
}

/**
 * The readings of a clock that an expression matches, each as the instant at which a clock in UTC shows it.
 * Croner parses, and says which days match. Its own search is not used, since that passes over the 1st of March when a
 * pattern also names a day that February lacks.
 */
export class WallTimes {
  private readonly calendar: Calendar;
  private readonly hours: number[];
  private readonly minutes: number[];
  private readonly seconds: number[];

  constructor(pattern: CronPattern) {
    this.hours = valuesOf(pattern.hour);
    this.minutes = valuesOf(pattern.minute);
    this.seconds = valuesOf(pattern.second);
    const dayFields = pattern.pattern.trim().split(/\s+/).slice(-3).join(' ');
    this.calendar = calendars.get(dayFields, () => new Calendar(dayFields));
  }

  get coversEveryHour(): boolean {
    return this.hours.length === 24;
  }

  /** The first at or after `fromMs`, or infinity. */
  first(fromMs: number): number {
    const startMs = Math.floor(fromMs / DAY_MS) * DAY_MS;
    const second = this.firstSecond(Math.ceil((fromMs - startMs) / 1000));
    const dayMs = this.calendar.first(second === undefined ? startMs + DAY_MS : startMs);
    return dayMs + 1000 * (dayMs === startMs ? second : this.firstSecond(0))!;
  }

  /** Seconds are counted from midnight. */
  private firstSecond(from: number): number | undefined {
    for (const hour of this.hours) {
      if ((hour + 1) * 3600 <= from) continue;
      for (const minute of this.minutes) {
        const start = hour * 3600 + minute * 60;
        if (start + 60 <= from) continue;
        for (const second of this.seconds) if (start + second >= from) return start + second;
      }
    }
    return undefined;
  }
}

function valuesOf(flags: readonly number[]): number[] {
  // The copy has no room to spare, which counts among many thousands of expressions.
  return flags.flatMap((flag, value) => (flag ? value : [])).slice();
}

/** The days that an expression's last three fields match. */
class Calendar {
  private readonly pattern: CronPattern;
  /** The last search, which those who share the calendar mostly repeat. */
  private found = { fromMs: 0, dayMs: -1 };

  constructor(dayFields: string) {
    this.pattern = new CronPattern(`0 0 ${dayFields}`);
    // It takes 80 KB, and is not read where every year matches.
    this.pattern.year = [];
  }

  /** The first midnight at or after the midnight `fromMs`, or infinity. */
  first(fromMs: number): number {
    if (fromMs < this.found.fromMs || fromMs > this.found.dayMs) this.found = { fromMs, dayMs: this.search(fromMs) };
    return this.found.dayMs;
  }

  private search(fromMs: number): number {
    for (const date = new Date(fromMs); date.getTime() < fromMs + SEARCH_MS; ) {
      if (!this.pattern.month[date.getUTCMonth()]) date.setUTCMonth(date.getUTCMonth() + 1, 1);
      else if (new CronDate(date, 0).match(this.pattern, {})) return date.getTime();
      else date.setUTCDate(date.getUTCDate() + 1);
    }
    return Number.POSITIVE_INFINITY;
  }
}
