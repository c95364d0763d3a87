import { MillraceError, nearestName } from '@millrace/base';
import { DAY_MS } from '../values/quantities.ts';
import { ValueError } from '../values/value-error.ts';
import { wallTimesOf } from './wall-times.ts';
import { zoneNamed } from './zone.ts';

const FIELDS = ['cron', 'timeZone', 'everyMs', 'missed'];
const MISSED_RULES = ['once', 'skip', 'all'] as const;
/** A hundred years, so that every firing is a time that a Date can hold. */
const EVERY_MS_MAX = 36_525 * DAY_MS;

export type MissedRule = (typeof MISSED_RULES)[number];

/** When a schedule fires, with its defaults filled in. Journals hold it. */
export type Timing = ({ cron: string; timeZone: string } | { everyMs: number }) & { missed: MissedRule };

export function badSchedule(name: string, problem: string): MillraceError {
  return new MillraceError('bad_config', `Schedule ${JSON.stringify(name)} cannot be set. ${problem}`);
}

/** Reads a timing as a program gives it, or throws `bad_config`. A field that is null counts as left out. */
export function readTiming(name: string, given: Record<string, unknown>): Timing {
  const read = <T>(field: string, parse: (value: unknown) => T): T => {
    try {
      return parse(given[field] ?? undefined);
    } catch (error) {
      if (!(error instanceof ValueError)) throw error;
      throw badSchedule(name, `${field}: ${error.message} ${error.fix}`);
    }
  };
  const has = (field: string): boolean => given[field] !== undefined && given[field] !== null;
  const unknown = Object.keys(given).find((field) => !FIELDS.includes(field));
  if (unknown !== undefined) {
    const nearest = nearestName(unknown, FIELDS).name;
    throw badSchedule(name, `${unknown.slice(0, 64)}: There is no such field. The nearest is ${nearest}.`);
  }
  if (has('cron') === has('everyMs')) {
    throw badSchedule(name, `It has ${has('cron') ? 'both cron and' : 'neither cron nor'} everyMs. Give one of them.`);
  }
  const missed = read('missed', readMissed);
  if (has('cron')) return { cron: read('cron', readCron), timeZone: read('timeZone', readZone), missed };
  if (has('timeZone')) {
    throw badSchedule(name, 'timeZone: An interval is the same in every zone. Leave it out, or give cron for everyMs.');
  }
  return { everyMs: read('everyMs', readInterval), missed };
}

/** Whether two timings differ in nothing but their rule for missed firings. */
export function sameTimes(a: Timing, b: Timing): boolean {
  if ('everyMs' in a) return 'everyMs' in b && a.everyMs === b.everyMs;
  return 'cron' in b && a.cron === b.cron && a.timeZone === b.timeZone;
}

function readCron(value: unknown): string {
  if (typeof value !== 'string') throw new ValueError('It must be a string.', 'An example is "0 9 * * 1-5".');
  // The calendar repeats, so a date that comes after one day comes after every day.
  if (Number.isFinite(wallTimesOf(value).first(0))) return value;
  throw new ValueError(
    `${JSON.stringify(value)} names a date that never comes.`,
    'Check its day against its month. L stands for the last day of a month.',
  );
}

function readZone(value: unknown = 'UTC'): string {
  if (typeof value !== 'string') throw new ValueError('It must be a string.', 'An example is "Europe/Berlin".');
  zoneNamed(value);
  return value;
}

function readInterval(value: unknown): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= 1 && value <= EVERY_MS_MAX) return value;
  throw new ValueError('It must be a whole number of milliseconds, from 1 to a hundred years.', 'A minute is 60000.');
}

function readMissed(value: unknown = 'once'): MissedRule {
  const rule = MISSED_RULES.find((each) => each === value);
  if (rule) return rule;
  throw new ValueError('There is no such rule.', 'Give "once", "skip" or "all".');
}
