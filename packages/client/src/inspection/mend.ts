import { MillraceError, pack } from '@millrace/base';
import { REQUEST_MESSAGES_MAX } from '@millrace/protocol';
import { badArgument, checkBookmark, checkExplicitFilter, checkOptions, checkTopic } from '../checks.ts';
import type { Outbox } from '../sending/outbox.ts';
import { requireCurrentServer, write } from '../sending/request.ts';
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
  checkOptions(op, which, ['bookmarks', 'filter']);
  const { bytes, ...choice } = checkChoice(outbox, which);
  const { count = 0 } = await write(outbox, bytes + requestBytes(queue), (id, floor) => ({
    op,
    id,
    floor,
    queue,
    ...choice,
  }));
  return { count };
}

/** Enqueues the request before it returns, or throws. */
export function redrive(outbox: Outbox, queue: string, options: RedriveOptions): Promise<RedriveResult> {
  checkTopic(queue);
  checkOptions('redrive', options, ['filter', 'bookmarks']);
  const { bytes, ...choice } = checkChoice(outbox, options);
  const reply = write(outbox, bytes + requestBytes(queue), (id, floor) => ({
    op: 'redrive',
    id,
    floor,
    queue,
    ...choice,
  }));
  return reply.then(({ count = 0, skipped = 0 }) => ({ count, skipped }));
}

/** Checks and copies a choice of messages. `bytes` is no less than its encoded size. */
function checkChoice(
  outbox: Outbox,
  { filter, bookmarks }: { filter?: string; bookmarks?: string[] },
): { filter?: string; bookmarks?: string[]; bytes: number } {
  if (filter !== undefined) checkExplicitFilter(filter);
  if (bookmarks === undefined) return { filter, bytes: requestBytes(filter) };
  // An older server would pass over the list, and take every message.
  requireCurrentServer(outbox, 'bookmarks');
  if (!Array.isArray(bookmarks)) throw badArgument('bookmarks', 'an array of bookmarks', bookmarks);
  for (const bookmark of bookmarks) checkBookmark(bookmark);
  const bytes = requestBytes(filter) + pack(bookmarks).length;
  if (bookmarks.length <= REQUEST_MESSAGES_MAX && bytes <= outbox.limits.frameBytesMax)
    return { filter, bookmarks: [...bookmarks], bytes };
  throw new MillraceError(
    'limit_exceeded',
    `One call takes at most ${REQUEST_MESSAGES_MAX} bookmarks, within the server's MaxFrameSize. Split them.`,
  );
}
