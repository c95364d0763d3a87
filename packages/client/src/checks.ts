import { type Bookmark, MillraceError, parseBookmark, TOPIC_LENGTH_MAX } from '@millrace/base';
import { describe } from './describe.ts';

export function badArgument(name: string, expected: string, value: unknown): MillraceError {
  return new MillraceError('bad_request', `${name} must be ${expected}, not ${describe(value)}.`);
}

/** An option that was ignored in silence could send a message to the wrong worker, so unknown ones are refused. */
export function checkOptions(call: string, options: object, known: readonly string[]): void {
  if (typeof options !== 'object' || options === null)
    throw badArgument(`The options of ${call}`, 'an object', options);
  for (const key in options) {
    if (known.includes(key) || (options as Record<string, unknown>)[key] === undefined) continue;
    throw new MillraceError('bad_request', `${call} has no option "${key}". It takes ${known.join(', ')}.`);
  }
}

export function checkInteger(name: string, value: number, min: number, max = Number.MAX_SAFE_INTEGER): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  const range = max === Number.MAX_SAFE_INTEGER ? `of at least ${min}` : `from ${min} to ${max}`;
  throw badArgument(name, `a whole number ${range}`, value);
}

export function checkTopic(topic: string): string {
  if (typeof topic === 'string' && topic.length > 0 && topic.length <= TOPIC_LENGTH_MAX) return topic;
  throw badArgument('A topic', `a string of 1 to ${TOPIC_LENGTH_MAX} characters`, topic);
}

export function checkString(name: string, value: string): string {
  if (typeof value !== 'string') throw badArgument(name, 'a string', value);
  return value;
}

export function checkName(name: string, value: string, lengthMax: number): string {
  if (typeof value === 'string' && value.length > 0 && value.length <= lengthMax) return value;
  throw badArgument(name, `a string of 1 to ${lengthMax} characters`, value);
}

/** Elsewhere an empty filter selects everything, which would be a costly slip in a call that changes its matches. */
export function checkExplicitFilter(filter: string): void {
  if (typeof filter === 'string' && filter.trim() !== '') return;
  throw badArgument('filter', 'an expression ("1=1" matches everything)', filter);
}

export function checkFunction(name: string, value: unknown): void {
  if (typeof value !== 'function') throw badArgument(name, 'a function', value);
}

export function checkBoolean(name: string, value: boolean): boolean {
  if (typeof value !== 'boolean') throw badArgument(name, 'true or false', value);
  return value;
}

export function checkBookmark(bookmark: string): Bookmark {
  const parsed = typeof bookmark === 'string' && parseBookmark(bookmark);
  if (parsed) return parsed;
  throw new MillraceError(
    'bad_bookmark',
    `${describe(bookmark)} is not a bookmark. Give the bookmark of a message or a publish.`,
  );
}
