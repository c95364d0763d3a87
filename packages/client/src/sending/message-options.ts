import { MillraceError, pack } from '@millrace/base';
import { type MessageOptions, PUBLISH_ID_LENGTH_MAX } from '@millrace/protocol';
import { badArgument, checkBoolean, checkInteger, checkName, checkOptions } from '../checks.ts';
import { typeName } from '../describe.ts';
import type { PublishOptions } from '../types/messages.ts';
import type { Outbox } from './outbox.ts';
import { requireCurrentServer } from './request.ts';

export const PUBLISH_OPTIONS = ['expirationMs', 'delayMs', 'id', 'headers', 'replaceKey', 'sowKey', 'keepResult'];

/** Checks and copies the options of one message. Null means that it has none. */
export function toMessageOptions(options: PublishOptions, outbox: Outbox): MessageOptions | null {
  checkOptions('publish', options, PUBLISH_OPTIONS);
  const { expirationMs, delayMs, id, headers, replaceKey, sowKey, keepResult = false } = options;
  const checked: MessageOptions = {};
  if (expirationMs !== undefined) checked.expirationMs = checkInteger('expirationMs', expirationMs, 1);
  if (delayMs !== undefined) checked.delayMs = checkInteger('delayMs', delayMs, 0);
  if (id !== undefined) checked.id = checkName('id', id, PUBLISH_ID_LENGTH_MAX);
  if (headers !== undefined) checked.headers = copyHeaders(headers);
  if (replaceKey !== undefined) checked.replaceKey = checkName('replaceKey', replaceKey, PUBLISH_ID_LENGTH_MAX);
  if (sowKey !== undefined) {
    checked.sowKey = checkName('sowKey', sowKey, PUBLISH_ID_LENGTH_MAX);
    requireCurrentServer(outbox, 'sowKey');
  }
  if (checkBoolean('keepResult', keepResult)) checked.keepResult = true;
  if (keepResult || replaceKey !== undefined) requireCurrentServer(outbox, keepResult ? 'keepResult' : 'replaceKey');
  return Object.keys(checked).length > 0 ? checked : null;
}

export function messageOptionsBytes(options: MessageOptions | null): number {
  return options === null ? 0 : pack(options).length;
}

export function copyHeaders(headers: Record<string, string>): Record<string, string> {
  if (typeName(headers) !== 'Object') throw badArgument('headers', 'a plain object of strings', headers);
  const copy: Record<string, string> = {};
  for (const [name, value] of Object.entries(headers)) {
    if (typeof value !== 'string') throw badArgument(`The header "${name}"`, 'a string', value);
    if (name === '__proto__') throw new MillraceError('bad_request', 'A header cannot be named __proto__. Rename it.');
    copy[name] = value;
  }
  return copy;
}
