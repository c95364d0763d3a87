import { pack } from '@millrace/base';
import { badArgument, checkBoolean, checkExplicitFilter, checkOptions, checkTopic } from '../checks.ts';
import { groupBookmarks, type SeqsByEpoch, settleBookmarks } from '../settling/settle-bookmarks.ts';
import type { FilterTarget, KeysTarget, SowDeleteTarget } from '../types/client.ts';
import type { Outbox } from './outbox.ts';
import { checkListSize, requireCurrentServer, write } from './request.ts';
import { requestBytes } from './request-size.ts';

const SOW_DELETE_OPTIONS = ['bookmarks', 'cancel', 'filter', 'keys', 'queuesOnly'];

/** `onSettled` is told of any bookmarks as soon as their request is enqueued. */
export async function sowDelete(
  outbox: Outbox,
  topic: string,
  which: SowDeleteTarget,
  onSettled: (groups: SeqsByEpoch) => void,
): Promise<{ count: number }> {
  checkTopic(topic);
  checkOptions('sowDelete', which, SOW_DELETE_OPTIONS);
  if ('keys' in which && which.keys !== undefined) return { count: await deleteKeys(outbox, topic, which) };
  if (!('bookmarks' in which) || which.bookmarks === undefined) {
    return { count: await deleteMatching(outbox, topic, which as FilterTarget) };
  }
  checkOptions('sowDelete with bookmarks', which, ['bookmarks', 'cancel']);
  const { bookmarks, cancel = false } = which;
  checkBoolean('cancel', cancel);
  const groups = groupBookmarks(bookmarks);
  const count = settleBookmarks(outbox, cancel ? 'cancel' : 'ack', topic, groups);
  onSettled(groups);
  return { count: await count };
}

/** Enqueues the request before it returns, or throws. The promise gives how many messages or records it removed. */
function deleteMatching(outbox: Outbox, topic: string, which: FilterTarget): Promise<number> {
  checkOptions('sowDelete without bookmarks', which, ['filter', 'queuesOnly']);
  const { filter, queuesOnly } = which;
  checkExplicitFilter(filter);
  if (queuesOnly !== undefined) checkBoolean('queuesOnly', queuesOnly);
  const bytes = requestBytes(topic + filter);
  const reply = write(outbox, bytes, (id, floor) => ({ op: 'delete', id, floor, topic, filter, queuesOnly }));
  return reply.then(({ count = 0 }) => count);
}

/** The same for the records of a SOW topic that have these keys. */
function deleteKeys(outbox: Outbox, topic: string, which: KeysTarget): Promise<number> {
  checkOptions('sowDelete with keys', which, ['keys']);
  const keys = Array.isArray(which.keys) ? [...which.keys] : undefined;
  if (!keys?.every((key) => typeof key === 'string')) throw badArgument('keys', 'an array of strings', which.keys);
  requireCurrentServer(outbox, 'sowDelete with keys');
  const bytes = requestBytes(topic) + pack(keys).length;
  checkListSize(outbox, 'keys', keys.length, bytes);
  const reply = write(outbox, bytes, (id, floor) => ({ op: 'delete', id, floor, topic, keys }));
  return reply.then(({ count = 0 }) => count);
}
