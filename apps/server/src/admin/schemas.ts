import { MESSAGE_TYPES } from '@millrace/base';
import { QUEUE_SETTINGS, SETTING_ROWS } from '@millrace/catalog';
import { type QueueStatus, STATES, type Status } from '@millrace/protocol';
import { type Schema, type Shape, unchecked } from './fields.ts';

export const STRING: Schema = { type: 'string' };
export const INTEGER: Schema = { type: 'integer' };
export const BOOLEAN: Schema = { type: 'boolean' };
export const STRING_OR_NULL: Schema = { type: ['string', 'null'] };
export const TIME_OR_NULL: Schema = { ...STRING_OR_NULL, description: 'A time in ISO 8601.' };
const INTEGER_OR_NULL: Schema = { type: ['integer', 'null'] };

export const arrayOf = (items: Schema): Schema => ({ type: 'array', items });

/** An object that always has the properties in `always`, and may have those in `sometimes`. */
export const object = (always: Record<string, Schema>, sometimes: Record<string, Schema> = {}): Schema => ({
  type: 'object',
  properties: { ...always, ...sometimes },
  required: Object.keys(always),
});

export const ref = (name: 'QueueSpec' | 'QueueStatus' | 'Error'): Schema => ({ $ref: `#/components/schemas/${name}` });

export const HEADERS: Schema = { type: 'object', additionalProperties: STRING };
export const MORE: Schema = { type: 'boolean', description: 'Present if another page follows.' };
export const STATE: Schema = { type: 'string', enum: STATES };
export const BODY: Record<string, Schema> = {
  body: { type: 'string', description: 'The body, if it is UTF-8.' },
  bodyBase64: { type: 'string', contentEncoding: 'base64', description: 'The body, if it is not UTF-8.' },
};

/** The catalogue's table of settings, as the fields of a body. */
export const QUEUE_SPEC: Shape = Object.fromEntries(
  SETTING_ROWS.map(([name, { element, kind, none }]) => [
    name,
    unchecked({
      ...(kind === QUEUE_SETTINGS.rate.kind && object({ limit: INTEGER, perMs: INTEGER })),
      type: none ? [kind.type, 'null'] : kind.type,
      enum: kind.words && (none ? [...kind.words, null] : kind.words),
      description: `As \`<${element}>\` in a configuration file.${none ? ` Null means ${none}.` : ''}`,
    }),
  ]),
);

const integers = (...names: string[]): Record<string, Schema> =>
  Object.fromEntries(names.map((name) => [name, INTEGER]));

const NAMED = { name: STRING, messageType: { type: 'string', enum: MESSAGE_TYPES } satisfies Schema };

const FIGURES: Record<Exclude<keyof QueueStatus, keyof typeof NAMED | 'history'>, Schema> = {
  owner: { type: 'string', enum: ['file', 'api'] },
  retired: BOOLEAN,
  filling: BOOLEAN,
  paused: BOOLEAN,
  throttled: BOOLEAN,
  available: INTEGER,
  blocked: INTEGER,
  fairnessKeys: object(integers('ready', 'atLimit')),
  results: INTEGER,
  leased: INTEGER,
  delayed: INTEGER,
  subscriptions: INTEGER,
  oldestAgeMs: INTEGER_OR_NULL,
  deadLetterTopics: arrayOf(STRING),
  dead: INTEGER,
  deadQueues: arrayOf(STRING),
  totals: object(integers('enqueued', 'delivered', 'acked', 'failed', 'dropped', 'deferred', 'replaced')),
  consumers: arrayOf(
    object({ name: STRING, ...integers('leased', 'backlog'), filter: STRING_OR_NULL }, { instance: STRING }),
  ),
};

export const QUEUE_STATUS: Schema = object(NAMED, FIGURES);

export const CLUSTER: Schema = object({
  leader: STRING_OR_NULL,
  members: arrayOf(object({ name: STRING, lagBytes: INTEGER })),
});

export const STATUS: Schema = object(
  {
    server: STRING,
    queues: arrayOf(ref('QueueStatus')),
    tables: arrayOf(object({ ...NAMED, kind: { type: 'string', enum: ['topic', 'view'] }, rows: INTEGER })),
    connections: INTEGER,
    journalBytes: INTEGER,
    unheard: INTEGER,
  } satisfies Partial<Record<keyof Status, Schema>>,
  { schedules: object(integers('count', 'overdue', 'fired', 'missed')), cluster: CLUSTER },
);
