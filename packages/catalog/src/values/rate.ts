import { INTERVAL, type Kind, wrongType } from './kinds.ts';
import { countUpTo, formatInterval, interval } from './quantities.ts';
import { ValueError } from './value-error.ts';

/** No window of `perMs` has more than `limit` deliveries. */
export interface Rate {
  limit: number;
  perMs: number;
}

/** Each delivery in the window is remembered. */
const RATE_LIMIT_MAX = 1_000_000;

function readLimit(text: string): number {
  return inField('limit', () => countUpTo(RATE_LIMIT_MAX)(text));
}

function inField(name: string, read: () => number): number {
  try {
    return read();
  } catch (error) {
    throw error instanceof ValueError ? new ValueError(`Its ${name}: ${error.message}`, error.fix) : error;
  }
}

export const RATE: Kind<Rate> = {
  type: 'object',
  fromText(text) {
    const [, limit, period] = /^([^/]+)\/([^/]+)$/.exec(text) ?? [];
    if (limit === undefined || period === undefined) {
      throw new ValueError(`${JSON.stringify(text)} is not a rate.`, 'Write a count and an interval, such as 10/1s.');
    }
    // As in 10/s.
    return { limit: readLimit(limit.trim()), perMs: interval(period.trim().replace(/^(?=[a-z])/i, '1')) };
  },
  fromSpec(given) {
    const expected = 'an object such as { limit: 10, perMs: 1000 }';
    if (typeof given !== 'object' || Array.isArray(given)) throw wrongType(expected, given);
    const { limit, perMs, ...others } = given as Rate;
    const [other] = Object.keys(others);
    const fault = other === undefined ? 'It needs a limit and a perMs.' : `It has no field ${other.slice(0, 64)}.`;
    if (other !== undefined || typeof limit !== 'number' || typeof perMs !== 'number') {
      throw new ValueError(fault, `Give ${expected}.`);
    }
    return { limit: readLimit(String(limit)), perMs: inField('perMs', () => INTERVAL.fromSpec(perMs)) };
  },
  toSpec: (rate) => ({ ...rate }),
  format: ({ limit, perMs }) => `${limit}/${formatInterval(perMs)}`,
};
