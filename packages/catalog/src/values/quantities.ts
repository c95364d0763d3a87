import { ValueError } from './value-error.ts';

type Units = Record<string, number>;

export const DAY_MS = 86_400_000;
const INTERVAL_UNITS: Units = { ns: 1e-6, us: 1e-3, ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: DAY_MS, w: 7 * DAY_MS };
const SIZE_UNITS: Units = { b: 1, kb: 2 ** 10, mb: 2 ** 20, gb: 2 ** 30, tb: 2 ** 40 };
const COUNT_EXPONENTS: Units = { k: 3, m: 6 };
const INTERVAL_MS_MAX = 36_500 * DAY_MS;
const COUNT_MAX = 2 ** 31 - 1;
const QUANTITY = /^([+-]?(?:\d+(?:\.\d+)?|\.\d+))\s*([a-z]*)$/i;

/** Gives whole milliseconds, rounded up so that a tiny interval never becomes zero. */
export function interval(text: string): number {
  const [, amount, unit = ''] = QUANTITY.exec(text.toLowerCase()) ?? [];
  if (amount === undefined || !Object.hasOwn(INTERVAL_UNITS, unit)) {
    throw new ValueError(
      `${JSON.stringify(text)} ${amount !== undefined && unit === '' ? 'has no unit' : 'is not an interval'}.`,
      `Write one number and one of the units ${Object.keys(INTERVAL_UNITS).join(', ')}, such as 30s or 1.5h.`,
    );
  }
  // Without the rounding to 15 digits, binary fractions would turn 2.007s into 2008 ms.
  const ms = Math.ceil(Number((Number(amount) * INTERVAL_UNITS[unit]!).toPrecision(15)));
  return within(ms, 1, INTERVAL_MS_MAX, text, formatInterval);
}

/** Gives bytes. A number with no unit is bytes. */
export function size(bytesMin: number, bytesMax: number): (text: string) => number {
  return (text) => {
    const [, amount, written = ''] = QUANTITY.exec(text.toLowerCase()) ?? [];
    const unit = `${written.replace(/(?<=[kmgt])ib$|b$/, '')}b`;
    if (amount === undefined || !Object.hasOwn(SIZE_UNITS, unit)) {
      throw new ValueError(
        `${JSON.stringify(text)} is not a size.`,
        'Write one number and one of the units kb, mb, gb, tb, K, M, G, such as 64MB.',
      );
    }
    return within(Math.ceil(Number(amount) * SIZE_UNITS[unit]!), bytesMin, bytesMax, text, formatSize);
  };
}

export function countUpTo(max: number): (text: string) => number {
  return (text) => {
    if (/^[+-]?\d+$/.test(text)) return within(Number(text), 1, max, text, String);
    const [, amount, unit = ''] = QUANTITY.exec(text.toLowerCase()) ?? [];
    const scaled = Object.hasOwn(COUNT_EXPONENTS, unit) ? Number(`${amount}e${COUNT_EXPONENTS[unit]}`) : Number.NaN;
    if (Number.isInteger(scaled)) return within(scaled, 1, max, text, String);
    throw new ValueError(
      `${JSON.stringify(text)} is not a whole number.`,
      'Write digits only, such as 1000, or add k for thousands or M for millions, such as 10k.',
    );
  };
}

export const count = countUpTo(COUNT_MAX);

export function formatInterval(ms: number): string {
  return inLargestUnit(ms, INTERVAL_UNITS, ['d', 'h', 'm', 's', 'ms']);
}

export function formatSize(bytes: number): string {
  return inLargestUnit(bytes, SIZE_UNITS, ['tb', 'gb', 'mb', 'kb', 'b']).toUpperCase();
}

function inLargestUnit(value: number, units: Units, largestFirst: string[]): string {
  const unit = largestFirst.find((name) => value % units[name]! === 0)!;
  return `${value / units[unit]!}${unit}`;
}

function within(value: number, min: number, max: number, text: string, format: (value: number) => string): number {
  if (value >= min && value <= max) return value;
  throw new ValueError(
    `${JSON.stringify(text)} is too ${value > max ? 'large' : 'small'}.`,
    `Give a value from ${format(min)} to ${format(max)}, or leave the setting out to get its default.`,
  );
}
