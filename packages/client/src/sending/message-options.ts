import { type MessageOptions, MillraceError, pack } from '@millrace/protocol';
import { badArgument, checkInteger, checkOptions, typeName } from '../checks.ts';
import type { PublishOptions } from '../types.ts';

const OPTIONS = ['expirationMs', 'headers'];

/** Checks and copies the options of one message. Null means that it has none. */
export function toMessageOptions(options: PublishOptions): MessageOptions | null {
  checkOptions('publish', options, OPTIONS);
  const { expirationMs, headers } = options;
  if (expirationMs === undefined && headers === undefined) return null;
  return {
    expirationMs: expirationMs === undefined ? undefined : checkInteger('expirationMs', expirationMs, 1),
    headers: headers === undefined ? undefined : copyHeaders(headers),
  };
}

export function messageOptionsBytes(options: MessageOptions | null): number {
  return options === null ? 0 : pack(options).length;
}

function copyHeaders(headers: Record<string, string>): Record<string, string> {
  if (typeName(headers) !== 'Object') throw badArgument('headers', 'a plain object of strings', headers);
  const copy: Record<string, string> = {};
  for (const [name, value] of Object.entries(headers)) {
    if (typeof value !== 'string') throw badArgument(`The header "${name}"`, 'a string', value);
    if (name === '__proto__') throw new MillraceError('bad_request', 'A header cannot be named __proto__. Rename it.');
    copy[name] = value;
  }
  return copy;
}
