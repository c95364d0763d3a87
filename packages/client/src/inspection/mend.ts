import { pack } from '@millrace/base';
import type { Ok } from '@millrace/protocol';
import { badArgument, checkBookmark, checkExplicitFilter, checkOptions, checkTopic } from '../checks.ts';
import type { Outbox } from '../sending/outbox.ts';
import { checkListSize, requireCurrentServer, write } from '../sending/request.ts';
import { requestBytes } from '../sending/request-size.ts';
import type { RedriveOptions, RedriveResult } from '../types/client.ts';
import type { Which } from '../types/listing.ts';

/** Removes messages, or ends their delay. */
export async function mend(
  outbox: Outbox,
  op: 'remove' | 'runNow',
  queue: string,
  which: Which,
): Promise<{ count: number }> {
  const { count = 0 } = await writeChoice(outbox, op, queue, which);
  return { count };
}

/** Enqueues the request before it returns, or throws. */
export function redrive(outbox: Outbox, queue: string, options: RedriveOptions): Promise<RedriveResult> {
  checkTopic(queue);
  return writeChoice(outbox, 'redrive', queue, options).then(({ count = 0, skipped = 0 }) => ({ count, skipped }));
}

function writeChoice(
  outbox: Outbox,
  op: 'remove' | 'runNow' | 'redrive',
  queue: string,
  which: RedriveOptions,
): Promise<Ok> {
  checkOptions(op, which, ['bookmarks', 'filter']);
  const { bytes, ...choice } = checkChoice(outbox, which);
  return write(outbox, bytes + requestBytes(queue), (id, floor) => ({ op, id, floor, queue, ...choice }));
}

/** Checks and copies a choice of messages. `bytes` is no less than its encoded size. */
function checkChoice(outbox: Outbox, { filter, bookmarks }: RedriveOptions): RedriveOptions & { bytes: number } {
  if (filter !== undefined) checkExplicitFilter(filter);
  if (bookmarks === undefined) return { filter, bytes: requestBytes(filter) };
  // An older server would pass over the list, and take every message.
  requireCurrentServer(outbox, 'bookmarks');
  if (!Array.isArray(bookmarks)) throw badArgument('bookmarks', 'an array of bookmarks', bookmarks);
  for (const bookmark of bookmarks) checkBookmark(bookmark);
  const bytes = requestBytes(filter) + pack(bookmarks).length;
  checkListSize(outbox, 'bookmarks', bookmarks.length, bytes);
  return { filter, bookmarks: [...bookmarks], bytes };
}
