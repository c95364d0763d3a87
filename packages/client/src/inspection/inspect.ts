import { type Group, PAGE_MAX, STATES, type Status, type Trace } from '@millrace/protocol';
import { badArgument, checkBookmark, checkInteger, checkOptions, checkString } from '../checks.ts';
import type { FeedContext } from '../receiving/feed-context.ts';
import type { Outbox } from '../sending/outbox.ts';
import { ask, requireCurrentServer } from '../sending/request.ts';
import { requestBytes } from '../sending/request-size.ts';
import type { GroupsOptions, Listed, MessagesOptions, StatusOptions } from '../types/listing.ts';
import { ListedEntry } from './listed-message.ts';

const STATUS_OPTIONS = ['queue', 'search', 'sort', 'descending', 'offset', 'limit', 'history'];

export async function* listMessages<T>(
  context: FeedContext,
  queue: string,
  options: MessagesOptions,
): AsyncGenerator<Listed<T>> {
  checkOptions('messages', options, ['state', 'filter', 'limit', 'after']);
  const { state, filter } = checkLook(options);
  let { after, limit: left = Number.POSITIVE_INFINITY } = options;
  if (after !== undefined) checkString('after', after);
  while (left > 0) {
    const page = { queue, state, filter, after, limit: Math.min(left, PAGE_MAX) };
    const { listed = [], more } = await ask(context.outbox, requestBytes(queue + filter + after), (id) => ({
      op: 'list',
      id,
      ...page,
    }));
    for (const message of listed) yield new ListedEntry<T>(context, queue, message);
    left = more ? left - listed.length : 0;
    after = listed.at(-1)?.bookmark;
  }
}

export async function countGroups(
  outbox: Outbox,
  queue: string,
  by: string,
  options: GroupsOptions,
): Promise<{ groups: Group[]; count: number }> {
  checkOptions('groups', options, ['state', 'filter', 'limit']);
  const fields = { queue, by: checkString('The expression to group by', by), ...checkLook(options) };
  const { groups = [], count = 0 } = await ask(outbox, requestBytes(queue + by + fields.filter), (id) => ({
    op: 'groups',
    id,
    ...fields,
  }));
  return { groups, count };
}

export async function askStatus(outbox: Outbox, options: StatusOptions): Promise<Status> {
  checkOptions('status', options, STATUS_OPTIONS);
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  for (const [name, value] of given) {
    if (!['string', 'number', 'boolean'].includes(typeof value))
      throw badArgument(name, 'a string, a number or a boolean', value);
  }
  if (given.length > 0) requireCurrentServer(outbox, "status()'s options");
  const fields = Object.fromEntries(given);
  return (
    await ask(outbox, requestBytes(JSON.stringify(fields)), (id) => ({ op: 'status', id, retired: true, ...fields }))
  ).status!;
}

export async function askTrace(outbox: Outbox, bookmark: string): Promise<Trace> {
  checkBookmark(bookmark);
  return (await ask(outbox, requestBytes(bookmark), (id) => ({ op: 'trace', id, bookmark }))).trace!;
}

function checkLook({ state, filter, limit }: GroupsOptions): GroupsOptions {
  if (state !== undefined && !STATES.includes(state)) {
    const hint = (state as string) === 'dead' ? ' (dead letters are a queue of their own, by default NAME.dead)' : '';
    throw badArgument('state', `one of ${STATES.join(', ')}${hint}`, state);
  }
  if (limit !== undefined) checkInteger('limit', limit, 1);
  return { state, limit, filter: filter === undefined ? undefined : checkString('filter', filter) };
}
