import { type MessageType, MillraceError } from '@millrace/base';
import { type ListedMessage, PAGE_MAX, REQUEST_MESSAGES_MAX, STATES } from '@millrace/protocol';
import { showBody, showTime } from '../bodies.ts';
import { ask, type Exchange, withExchange } from '../exchange.ts';
import { flag, oneOf, refuse, required, type Schema, text, texts, whole } from '../fields.ts';
import { FILTER, json, type Route, route, TYPED } from '../route.ts';
import {
  arrayOf,
  BODY,
  BOOLEAN,
  HEADERS,
  INTEGER,
  MORE,
  object,
  ref,
  STATE,
  STRING,
  STRING_OR_NULL,
  TIME_OR_NULL,
} from '../schemas.ts';

const PATH = '/api/queues/{name}';
const ON_QUEUE = { access: 'user', statuses: { not_a_queue: 404 } } as const;
const QUEUE: Schema = { allOf: [ref('QueueStatus'), object({}, { spec: ref('QueueSpec') })] };

const LOOK = {
  ...TYPED,
  state: oneOf(STATES, 'Only messages in this state.'),
  filter: FILTER,
  limit: whole(1, PAGE_MAX, 'The most entries to give. By default 100.'),
};

const WHICH = { bookmarks: texts(REQUEST_MESSAGES_MAX, 'Only these messages.'), filter: FILTER };

const MENDS = [
  ['remove', 'remove', 'Takes messages out of a queue, in whatever state they are'],
  ['runNow', 'run-now', 'Ends the delay of messages'],
  ['redrive', 'redrive', 'Returns the dead letters in this queue to the queues that dropped them'],
] as const;

const LISTED = object(
  {
    bookmark: STRING,
    timestamp: STRING,
    state: STATE,
    attempts: INTEGER,
    lastError: STRING_OR_NULL,
    dueAt: TIME_OR_NULL,
    leasedTo: STRING_OR_NULL,
    progress: {},
    headers: HEADERS,
  },
  BODY,
);

export const QUEUE_ROUTES: Route[] = [
  route({
    id: 'defineQueue',
    method: 'PUT',
    path: PATH,
    summary: 'Makes a queue or changes it. A setting that is left out takes its default',
    access: 'user',
    statuses: { managed_by_file: 409 },
    query: TYPED,
    bodyIs: 'spec',
    gives: QUEUE,
    handle: (call) =>
      withExchange(call, call.query.type, async (exchange) => {
        const { name, query, body: spec } = call;
        await exchange.ask({ op: 'define', queue: name, spec });
        try {
          return json(await describeQueue(exchange, name, query.type));
        } catch (error) {
          // Whoever may use a queue of the file's may send it an empty spec, but not all of them may see its own.
          if (!(error instanceof MillraceError) || error.code !== 'not_entitled') throw error;
          return json({ name, messageType: query.type ?? 'json' });
        }
      }),
  }),
  route({
    ...ON_QUEUE,
    id: 'getQueue',
    method: 'GET',
    path: PATH,
    summary: "Gives a queue's spec and figures",
    query: TYPED,
    gives: QUEUE,
    handle: async (call) =>
      json(
        await withExchange(call, call.query.type, (exchange) => describeQueue(exchange, call.name, call.query.type)),
      ),
  }),
  route({
    id: 'deleteQueue',
    method: 'DELETE',
    path: PATH,
    summary: 'Deletes a queue',
    access: 'user',
    statuses: { not_a_queue: 404, not_empty: 409, managed_by_file: 409 },
    query: { ...TYPED, force: flag('Delete it even if it has messages.') },
    body: {},
    gives: object({ deleted: BOOLEAN }),
    async handle(call) {
      await ask(call, { op: 'undefine', queue: call.name, force: call.query.force }).catch((error) => {
        if (!(error instanceof MillraceError) || error.code !== 'not_empty') throw error;
        throw new MillraceError(error.code, error.message.replace('force the deletion', 'add ?force=true'));
      });
      return json({ deleted: true });
    },
  }),
  ...(['pause', 'resume'] as const).map((verb) =>
    route({
      ...ON_QUEUE,
      id: `${verb}Queue`,
      method: 'POST',
      path: `${PATH}/${verb}`,
      summary: verb === 'pause' ? "Stops a queue's deliveries" : 'Lets a paused queue deliver again',
      query: TYPED,
      body: {},
      gives: object({ paused: BOOLEAN }),
      async handle(call) {
        const paused = verb === 'pause';
        await ask(call, { op: 'pause', queue: call.name, paused });
        return json({ paused });
      },
    }),
  ),
  route({
    ...ON_QUEUE,
    id: 'listMessages',
    method: 'GET',
    path: `${PATH}/messages`,
    summary: "Gives a page of a queue's messages, oldest first. It leases nothing",
    query: { ...LOOK, after: text('Go on from the message with this bookmark.') },
    gives: object({ messages: arrayOf(LISTED) }, { more: MORE }),
    async handle(call) {
      const { type: _, ...options } = call.query;
      const { listed = [], more } = await ask(call, { op: 'list', queue: call.name, ...options });
      return json({ messages: listed.map(showListed), more });
    },
  }),
  route({
    ...ON_QUEUE,
    id: 'groupMessages',
    method: 'GET',
    path: `${PATH}/groups`,
    summary: "Counts a queue's messages by the value of an expression, the largest group first",
    query: { by: required(text('The expression to group by.')), ...LOOK },
    gives: object({ groups: arrayOf(object({ value: STRING_OR_NULL, count: INTEGER })), count: INTEGER }),
    async handle(call) {
      const { type: _, ...options } = call.query;
      const { groups = [], count = 0 } = await ask(call, { op: 'groups', queue: call.name, ...options });
      return json({ groups, count });
    },
  }),
  ...MENDS.map(([op, verb, summary]) =>
    route({
      ...ON_QUEUE,
      id: `${op}Messages`,
      method: 'POST',
      path: `${PATH}/${verb}`,
      summary,
      query: TYPED,
      body: WHICH,
      gives: object({ count: INTEGER, ...(op === 'redrive' && { skipped: INTEGER }) }),
      async handle(call) {
        // Elsewhere an empty filter selects everything, which here would make a slip costly.
        if (call.body.filter?.trim() === '') refuse('The filter is empty. The filter 1=1 matches every message.');
        const { count = 0, skipped = 0 } = await ask(call, { op, queue: call.name, ...call.body });
        return json(op === 'redrive' ? { count, skipped } : { count });
      },
    }),
  ),
];

/** A user who may manage the queue, but not read it, gets no figures. */
async function describeQueue(exchange: Exchange, name: string, messageType: MessageType = 'json'): Promise<object> {
  const [described, figured] = await Promise.all(
    exchange.askAll([
      { op: 'describe', queue: name },
      { op: 'status', queue: name },
    ]),
  );
  const figures = figured!.status!.queues.find((queue) => queue.messageType === messageType);
  return { name, messageType, ...figures, spec: described!.spec };
}

function showListed(message: ListedMessage): object {
  const { bookmark, state, attempts, lastError = null, leasedTo = null, headers = {} } = message;
  const [timestamp, dueAt] = [message.timeMs, message.dueAtMs].map(showTime);
  const progress = showProgress(message.progress);
  return {
    bookmark,
    timestamp,
    state,
    attempts,
    lastError,
    dueAt,
    leasedTo,
    progress,
    headers,
    ...showBody(message.body),
  };
}

/** One worker's malformed report must not hide the page. */
function showProgress(report = 'null'): unknown {
  try {
    return JSON.parse(report);
  } catch {
    return report;
  }
}
