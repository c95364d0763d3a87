import { MillraceError, parseStartPoint, type Selection } from '@millrace/protocol';
import { badArgument, checkBoolean, checkInteger, checkTopic, typeName } from '../checks.ts';
import type { ReplaceOptions } from '../types.ts';

/** The options that choose what a subscription receives. */
export const SELECTION_OPTIONS = ['maxBacklog', 'bookmark', 'live'];

/** Checks the options that are given and turns them into fields of a command, leaving out the rest. */
export function toSelection({ topic, maxBacklog, bookmark, live }: ReplaceOptions): Partial<Selection> {
  return {
    ...(topic !== undefined && selectTopic(topic)),
    ...(maxBacklog !== undefined && { maxBacklog: checkInteger('maxBacklog', maxBacklog, 1) }),
    ...(bookmark !== undefined && { bookmark: toStartPoint(bookmark) }),
    ...(live !== undefined && { live: checkBoolean('live', live) }),
  };
}

export function selectTopic(topic: string | RegExp): Selection {
  if (typeName(topic) !== 'RegExp') return { topic: checkTopic(topic as string), regex: undefined };
  const { source, flags } = topic as RegExp;
  const kept = flags.replace(/[^ims]/g, '');
  return { topic: checkTopic(kept ? `(?${kept})${source}` : source), regex: true };
}

function toStartPoint(bookmark: string | Date): string {
  if (typeof bookmark === 'string') {
    parseStartPoint(bookmark);
    return bookmark;
  }
  if (typeName(bookmark) !== 'Date') throw badArgument('bookmark', 'a string or a Date', bookmark);
  if (Number.isNaN(bookmark.getTime())) throw new MillraceError('bad_bookmark', 'The bookmark is an invalid Date.');
  return bookmark.toISOString();
}
