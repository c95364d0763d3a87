import { type MessageType, MillraceError } from '@millrace/base';
import type { MissedRule } from '@millrace/catalog';
import type { ListedSchedule } from '@millrace/protocol';
import { encodeData, showData, showTime } from '../bodies.ts';
import { ask, type Exchange, withExchange } from '../exchange.ts';
import { base64, refuse, required, text, textMap, unchecked } from '../fields.ts';
import { type Call, json, type Route, route, TYPED } from '../route.ts';
import { arrayOf, BOOLEAN, MORE, object, STRING, TIME_OR_NULL } from '../schemas.ts';

type Typed = Call<{ type: MessageType | undefined }>;

const PATH = '/api/schedules/{name}';

/** The catalogue checks the first four. */
const SPEC = {
  cron: unchecked({ type: 'string', description: 'A cron expression. Give this or `everyMs`.' }),
  timeZone: unchecked({ type: 'string', description: 'The IANA zone of `cron`. By default UTC.' }),
  everyMs: unchecked({ type: 'integer', description: 'The time between firings.' }),
  missed: unchecked({
    type: 'string',
    enum: ['once', 'skip', 'all'] satisfies MissedRule[],
    description: 'What becomes of firings while the server was down. By default once.',
  }),
  topic: required(text('The topic or queue to publish to.')),
  data: unchecked({ description: 'The message: any value for json and msgpack, and otherwise a string.' }),
  dataBase64: base64('The message as bytes, in place of `data`.'),
  headers: textMap("The message's headers."),
};

/** What an answer adds. A request may have them too, so that an answer can be sent back with a change. */
const SHOWN = {
  name: unchecked({ ...STRING, readOnly: true }),
  nextAt: unchecked({ ...TIME_OR_NULL, readOnly: true }),
  lastAt: unchecked({ ...TIME_OR_NULL, readOnly: true }),
  problem: unchecked({ ...STRING, readOnly: true, description: 'Why the next firing is overdue.' }),
};

const SCHEDULE = object(
  {},
  Object.fromEntries(Object.entries({ ...SHOWN, ...SPEC }).map(([name, { schema }]) => [name, schema])),
);

export const SCHEDULE_ROUTES: Route[] = [
  route({
    id: 'listSchedules',
    method: 'GET',
    path: '/api/schedules',
    summary: 'Gives a page of the schedules, in the order of their names',
    access: 'user',
    query: { ...TYPED, after: text('Go on from the schedule with this name.') },
    gives: object({ schedules: arrayOf(SCHEDULE) }, { more: MORE }),
    async handle(call) {
      const { schedules = [], more } = await ask(call, { op: 'schedules', after: call.query.after });
      return json({ schedules: schedules.map((schedule) => show(call, schedule)), more });
    },
  }),
  route({
    id: 'setSchedule',
    method: 'PUT',
    path: PATH,
    summary: 'Makes a schedule or changes it',
    access: 'user',
    query: TYPED,
    body: { ...SPEC, ...SHOWN },
    gives: SCHEDULE,
    handle(call) {
      const { name, query } = call;
      const { cron, timeZone, everyMs, missed, topic, data, dataBase64, headers } = call.body;
      const body = encodeData(query.type ?? 'json', 'data', data, dataBase64);
      if (!body) refuse('The field "data" is missing. It is the message that each firing publishes.');
      const timing = { cron, timeZone, everyMs, missed };
      return withExchange(call, query.type, async (exchange) => {
        await exchange.ask({ op: 'schedule', name, timing, topic, body, headers });
        return json(show(call, await find(exchange, name)));
      });
    },
  }),
  route({
    id: 'getSchedule',
    method: 'GET',
    path: PATH,
    summary: 'Gives one schedule',
    access: 'user',
    statuses: { unknown_schedule: 404 },
    query: TYPED,
    gives: SCHEDULE,
    handle: async (call) =>
      json(show(call, await withExchange(call, call.query.type, (exchange) => find(exchange, call.name)))),
  }),
  route({
    id: 'deleteSchedule',
    method: 'DELETE',
    path: PATH,
    summary: 'Deletes a schedule',
    access: 'user',
    statuses: { unknown_schedule: 404 },
    query: TYPED,
    body: {},
    gives: object({ deleted: BOOLEAN }),
    async handle(call) {
      await ask(call, { op: 'unschedule', name: call.name });
      return json({ deleted: true });
    },
  }),
];

/** Schedules come in the order of their names, so the search starts just before this one. */
async function find(exchange: Exchange, name: string): Promise<ListedSchedule> {
  let after = [...name].slice(0, -1).join('') || undefined;
  do {
    const { schedules = [], more } = await exchange.ask({ op: 'schedules', after });
    const found = schedules.find((schedule) => schedule.name === name);
    if (found) return found;
    after = more ? schedules.at(-1)?.name : undefined;
  } while (after !== undefined && after < name);
  throw new MillraceError('unknown_schedule', `There is no schedule named ${JSON.stringify(name)} that you may see.`);
}

function show({ service, query }: Typed, schedule: ListedSchedule): object {
  const { name, timing, topic, body, headers, nextAtMs, lastAtMs, problem } = schedule;
  const data = body && showData(query.type ?? 'json', body, service.settings.limits);
  return { name, ...timing, topic, ...data, headers, nextAt: showTime(nextAtMs), lastAt: showTime(lastAtMs), problem };
}
