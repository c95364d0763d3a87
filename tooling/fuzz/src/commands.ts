import { pack } from '@millrace/base';
import { type Command, QUEUE_SORTS, STATES } from '@millrace/protocol';
import { randomExpression } from './expression.ts';
import { mutateBytes, mutateValue } from './mutate.ts';
import type { Random } from './target.ts';

export const EPOCH = 7;

/** What a client has learned from the server, so that its settlements reach real leases. */
export interface Known {
  id: number;
  seq: number;
  lease: string;
}

function randomSpec(random: Random, expression: string): Record<string, unknown> {
  const rate = { limit: random.int(1, 3), perMs: 10 };
  return random.pick<Record<string, unknown>>([
    {},
    { underlyingTopic: random.pick(['orders', 'ord.*', 'made.dead']), recoveryPoint: 'epoch', filter: expression },
    { priority: expression, orderingKey: '/id', maxDeliveries: 1, deadLetterTopic: random.pick([null, 'made']) },
    { fairnessKey: expression, maxBacklogPerKey: 1, rate, ratePerKey: rate, resultRetentionMs: 5 },
    { semantics: 'at-most-once', barrierExpression: expression, expirationMs: 5 },
  ]);
}

function randomCommand(random: Random, known: Known): Command {
  const id = ++known.id;
  const topic = random.pick(['orders', 'work', 'dead', 'totals', 'other']);
  const sub = random.int(1, 4);
  const filter = random.pick(['1 = 1', '/id > 2', `/id = ${sub}`, randomExpression(random, 2)]);
  const bodies = Buffer.from(JSON.stringify({ id: random.int(1, 9), qty: random.pick([1, 'a', null, [2], 1e308]) }));
  const jobOptions = { keepResult: true, [random.pick(['replaceKey', 'sowKey'])]: 'k' };
  const options = [
    random.pick([null, jobOptions, { id: `m${id}`, headers: { a: 'b' } }, { delayMs: 1, expirationMs: 50 }]),
  ];
  const messages = { topic, sizes: [bodies.length], bodies, options };
  const { lease, seq } = known;
  const settlement = { id, floor: id, queue: 'work', epoch: EPOCH, ranges: [seq, 1], lease };
  const one = { id, queue: 'work', epoch: EPOCH, seq };
  const timing = random.pick([
    { everyMs: 1000 },
    { cron: '*/5 1-3 ? * MON#2', timeZone: 'Europe/Berlin', missed: 'all' },
  ]);
  const bookmark = `${EPOCH}|${seq}|`;
  const cause = { error: 'failed', stack: 'at handler' };
  const claim = { sub, queue: 'work', epoch: EPOCH, ranges: [seq, 1], lease };
  const selection = random.pick([
    { topic: 'work', maxBacklog: 5 },
    { topic, filter },
    { topic: '.*', regex: true },
    { topic, bookmark: random.pick(['0', '0|1|', bookmark, '20260131T093000Z']), live: random.chance(0.5) },
    { topic, sow: true, delta: random.chance(0.5), filter },
    { topic, sow: true, query: true, orderBy: `${filter} DESC`, topN: 3 },
    { topic, sow: true, projection: ['/id', `SUM(${filter}) AS /sum`], grouping: ['/id'] },
  ]);
  return random.pick<Command>([
    { op: 'publish', id, floor: id, ...messages, topic: 'orders' },
    { op: 'publish', id, ...messages, delta: random.chance(0.5) },
    {
      op: 'publishMany',
      id,
      floor: id,
      topics: [topic, random.pick(['orders', 'made'])],
      counts: [1, 1],
      sizes: [bodies.length, bodies.length],
      bodies: Buffer.concat([bodies, bodies]),
      options: [...options, ...options],
      [random.pick(['delta', 'queuesOnly'])]: random.chance(0.3),
    },
    {
      op: 'ackMany',
      id,
      queues: ['work', topic],
      epoch: EPOCH,
      ranges: [
        [seq, 1],
        [1, seq],
      ],
      patient: random.chance(0.5),
    },
    { op: 'subscribe', id, sub, credit: 10_000, ...selection },
    { op: 'replace', id, sub, keepPosition: random.chance(0.5), ...selection },
    { op: 'unsubscribe', id, sub },
    { op: 'stop', id, sub },
    { op: 'reclaim', id, leases: random.pick([[], [claim], [claim, claim]]), more: random.chance(0.5) },
    { op: 'credit', sub, credit: 10_000 },
    { op: 'ack', ...settlement, publish: random.chance(0.5) ? [messages] : undefined },
    { op: 'cancel', ...settlement, ...cause, delayMs: 1 },
    { op: 'ack', ...settlement, result: bodies },
    { op: 'cancel', ...settlement, attempt: false, delayMs: random.int(0, 1) },
    { op: 'cancel', ...settlement, together: true },
    { op: 'commit', id, floor: id, publish: [messages, { ...messages, topic: 'orders', options: [{ after: [0] }] }] },
    {
      op: 'commit',
      id,
      publish: [null, { after: [0, 0] }].map((each) => ({ ...messages, topic: 'orders', options: [each] })),
    },
    { op: random.pick(['await', 'unawait']), ...one },
    { op: 'progress', ...one, lease, value: '{"done":1}' },
    { op: 'parts', ...one, from: random.int(0, 1) },
    { op: 'pause', id, floor: id, queue: topic, paused: random.chance(0.2) },
    { op: 'schedule', id, floor: id, name: 'nightly', timing, topic, body: bodies },
    random.chance(0.5) ? { op: 'unschedule', id, floor: id, name: 'nightly' } : { op: 'schedules', id },
    { op: random.pick(['extend', 'expire']), ...settlement, ...cause },
    { op: 'commit', id, floor: id, publish: [messages], settle: [{ ...claim, op: random.pick(['ack', 'cancel']) }] },
    { op: 'delete', id, floor: id, topic, filter },
    { op: 'delete', id, floor: id, topic, keys: ['k', '1'] },
    { op: 'redrive', id, floor: id, queue: 'dead', filter },
    { op: 'define', id, floor: id, queue: random.pick(['made', topic]), spec: randomSpec(random, filter) },
    { op: 'undefine', id, floor: id, queue: random.pick(['made', 'made.dead', topic]), force: random.chance(0.5) },
    { op: 'describe', id, queue: random.pick(['made', topic]) },
    { op: random.pick(['remove', 'runNow', 'redrive']), id, floor: id, queue: topic, bookmarks: [bookmark] },
    { op: random.pick(['remove', 'runNow']), id, floor: id, queue: topic, filter },
    { op: 'list', id, queue: topic, state: random.pick([undefined, ...STATES]), filter, limit: 2, after: bookmark },
    { op: 'groups', id, queue: topic, by: random.pick([filter, "HEADER('millrace-last-error')"]), limit: 2 },
    { op: 'status', id, search: 'o', sort: random.pick(QUEUE_SORTS), offset: 1, limit: 2, history: true },
    { op: 'trace', id, bookmark },
    { op: 'backup', id, start: random.chance(0.5) },
    random.chance(0.1)
      ? { op: 'bye' }
      : { op: 'ping', receiving: random.chance(0.3), silent: random.chance(0.1), prompt: random.chance(0.5) },
  ]);
}

/** A few commands, some with a field changed. `damage` is the chance that the bytes are changed too. */
export function randomFrame(random: Random, known: Known, damage: number): Uint8Array {
  const commands = Array.from({ length: random.int(1, 3) }, () => randomCommand(random, known));
  const frame = pack(commands.map((command) => (random.chance(0.5) ? mutateValue(random, command) : command)));
  return random.chance(damage) ? mutateBytes(random, frame) : Buffer.from(frame);
}
