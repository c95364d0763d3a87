import { ERROR_LENGTH_MAX, errorMessage } from '@millrace/protocol';
import { checkInteger, checkOptions, checkString } from '../checks.ts';
import { describe } from '../describe.ts';
import type { CancelOptions } from '../types.ts';

/** Checks and copies the options of a cancel. */
export function toCancelOptions(options: CancelOptions): CancelOptions {
  checkOptions('cancel', options, ['delayMs', 'error']);
  const { delayMs, error } = options;
  const checked: CancelOptions = {};
  if (delayMs !== undefined) checked.delayMs = checkInteger('delayMs', delayMs, 0);
  if (error !== undefined) checked.error = cut(checkString('error', error));
  return checked;
}

/** Never throws, though a handler may throw a value that has no text. */
export function cancelBecause(thrown: unknown): CancelOptions {
  try {
    return { error: cut(String(errorMessage(thrown))) };
  } catch {
    return { error: describe(thrown) };
  }
}

function cut(text: string): string {
  // Half of a surrogate pair cannot be written as UTF-8.
  return text.length <= ERROR_LENGTH_MAX ? text : text.slice(0, ERROR_LENGTH_MAX).replace(/[\ud800-\udbff]$/, '');
}
