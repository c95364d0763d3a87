import { MillraceError, TOPIC_LENGTH_MAX } from '@millrace/protocol';

export function badArgument(name: string, expected: string, value: unknown): MillraceError {
  return new MillraceError('bad_request', `${name} must be ${expected}, not ${describe(value)}.`);
}

export function describe(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.length > 80 ? `${value.slice(0, 80)}…` : value);
  if (typeof value === 'function') return 'a function';
  if (typeof value === 'object' && value !== null) return `a value of type ${typeName(value)}`;
  return String(value);
}

/** Unlike `instanceof`, this holds across realms, such as a test runner's sandbox. */
export function typeName(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1);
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

export function checkFunction(name: string, value: unknown): void {
  if (typeof value !== 'function') throw badArgument(name, 'a function', value);
}

export function checkSignal(signal: AbortSignal | undefined): void {
  if (signal === undefined) return;
  if (typeof signal?.addEventListener !== 'function') throw badArgument('signal', 'an AbortSignal', signal);
  if (signal.aborted) throw abortedError(signal);
}

export function abortedError(signal: AbortSignal): MillraceError {
  return new MillraceError('aborted', 'The call was aborted by its signal.', { cause: signal.reason });
}

export function checkBoolean(name: string, value: boolean): boolean {
  if (typeof value !== 'boolean') throw badArgument(name, 'true or false', value);
  return value;
}
