import { type MessageType, pack } from '@millrace/base';
import { badArgument, checkName, checkOptions, checkTopic } from '../checks.ts';
import { typeName } from '../describe.ts';
import { decodeBody } from '../encoding/codec.ts';
import type { Schedule, ScheduleSpec } from '../types/schedules.ts';
import { encodeWithin } from './encode-outputs.ts';
import { copyHeaders } from './message-options.ts';
import type { Outbox } from './outbox.ts';
import { ask, requireCurrentServer, write } from './request.ts';
import { requestBytes } from './request-size.ts';

const NAME_LENGTH_MAX = 256;
const FIELDS = ['cron', 'timeZone', 'everyMs', 'missed', 'topic', 'data', 'headers'];
/** What `schedules` adds, so that one of its entries can be given back with a change. */
const LISTED_FIELDS = ['name', 'nextAt', 'lastAt', 'problem'];
/** The latest time that a Date can hold. */
const NEVER_MS = 8.64e15;

export async function schedule(outbox: Outbox, type: MessageType, name: string, spec: ScheduleSpec): Promise<void> {
  checkName("A schedule's name", name, NAME_LENGTH_MAX);
  requireCurrentServer(outbox, 'schedules');
  if (typeName(spec) !== 'Object') throw badArgument("A schedule's spec", 'an object', spec);
  const given = Object.fromEntries(Object.entries(spec).filter(([field]) => !LISTED_FIELDS.includes(field)));
  checkOptions('schedule', given, FIELDS);
  const { topic, data, headers, ...timing } = given as ScheduleSpec;
  for (const [field, value] of Object.entries(timing)) {
    if (!['string', 'number', 'undefined'].includes(typeof value))
      throw badArgument(field, 'a string or a number', value);
  }
  const body = encodeWithin(type, data, outbox, "A schedule's data");
  const fields = {
    name,
    timing,
    topic: checkTopic(topic),
    body,
    headers: headers === undefined ? undefined : copyHeaders(headers),
  };
  await write(outbox, requestBytes() + pack(fields).length, (id, floor) => ({ op: 'schedule', id, floor, ...fields }));
}

export async function unschedule(outbox: Outbox, name: string): Promise<void> {
  checkName("A schedule's name", name, NAME_LENGTH_MAX);
  requireCurrentServer(outbox, 'schedules');
  await write(outbox, requestBytes(name), (id, floor) => ({ op: 'unschedule', id, floor, name }));
}

export async function listSchedules(outbox: Outbox, type: MessageType): Promise<Schedule[]> {
  requireCurrentServer(outbox, 'schedules');
  const all: Schedule[] = [];
  for (;;) {
    const after = all.at(-1)?.name;
    const { schedules = [], more } = await ask(outbox, requestBytes(after), (id) => ({ op: 'schedules', id, after }));
    for (const { timing, body, nextAtMs, lastAtMs, ...rest } of schedules) {
      const times = { nextAt: new Date(nextAtMs ?? NEVER_MS), lastAt: lastAtMs === null ? null : new Date(lastAtMs) };
      all.push({ ...rest, ...timing, data: body && decodeOrBytes(type, body), ...times } as Schedule);
    }
    if (!more) return all;
  }
}

/** One schedule whose data is malformed must not hide the others. */
function decodeOrBytes(type: MessageType, body: Uint8Array): unknown {
  try {
    return decodeBody(type, body, 0, body.length);
  } catch {
    return new Uint8Array(body);
  }
}
