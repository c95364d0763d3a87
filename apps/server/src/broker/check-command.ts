import {
  type Ack,
  type Command,
  type Commit,
  countRanges,
  type FrameEntry,
  isMessageType,
  MESSAGE_TYPES,
  type MessageOptions,
  type Messages,
  MillraceError,
  PUBLISH_ID_LENGTH_MAX,
  REQUEST_MESSAGES_MAX,
} from '@millrace/protocol';
import { type Limits, nameLimit } from '../config/limits.ts';
import { headerLength } from '../state/run.ts';

interface Rule {
  test(value: unknown): boolean;
  expected: string;
  optional?: boolean;
}

const FIELDS_MAX = 256;

type Shape = Record<string, Rule>;

export const isWhole = (value: unknown): value is number => Number.isSafeInteger(value) && (value as number) >= 0;
const isMap = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;

const optional = (rule: Rule): Rule => ({ ...rule, optional: true });
const whole: Rule = { test: isWhole, expected: 'a whole number' };
const positive: Rule = { test: (value) => isWhole(value) && value > 0, expected: 'a whole number from 1' };
const flag: Rule = { test: (value) => typeof value === 'boolean', expected: 'true or false' };
const list: Rule = { test: Array.isArray, expected: 'an array' };
const text = (lengthMax: number): Rule => ({
  test: (value) => typeof value === 'string' && value.length > 0 && value.length <= lengthMax,
  expected: `a string of 1 to ${lengthMax} characters`,
});
const topic: Rule = {
  test: (value) => typeof value === 'string' && value !== '',
  expected: 'a string that is not empty',
};
const delay: Rule = { test: (value) => Number.isFinite(value) && (value as number) >= 0, expected: 'a number from 0' };
const maps: Rule = { test: (value) => Array.isArray(value) && value.every(isMap), expected: 'an array of maps' };
const label = text(256);
const expression: Rule = { test: (value) => typeof value === 'string', expected: 'a string' };
const expressions: Rule = {
  test: (value) => Array.isArray(value) && value.length <= FIELDS_MAX && value.every(expression.test),
  expected: `an array of up to ${FIELDS_MAX} strings`,
};

const MESSAGES: Shape = {
  topic,
  sizes: {
    test: (value) => Array.isArray(value) && value.length > 0 && value.every(isWhole),
    expected: 'an array of at least one whole number',
  },
  bodies: { test: (value) => value instanceof Uint8Array, expected: 'binary' },
  options: optional(list),
};

const MESSAGE_OPTIONS: Shape = {
  expirationMs: optional({
    test: (value) => Number.isFinite(value) && (value as number) > 0,
    expected: 'a number above 0',
  }),
  delayMs: optional(delay),
  id: optional(text(PUBLISH_ID_LENGTH_MAX)),
  headers: optional({
    test: (value) => isMap(value) && Object.values(value).every((header) => typeof header === 'string'),
    expected: 'a map of strings',
  }),
};

const SELECTION: Shape = {
  id: positive,
  sub: whole,
  topic,
  regex: optional(flag),
  queuesOnly: optional(flag),
  maxBacklog: optional(positive),
  bookmark: optional(label),
  live: optional(flag),
  filter: optional(expression),
  sow: optional(flag),
  delta: optional(flag),
  projection: optional(expressions),
  grouping: optional(expressions),
  query: optional(flag),
  orderBy: optional(expression),
  topN: optional(whole),
};

const SETTLEMENT: Shape = {
  id: positive,
  floor: optional(whole),
  queue: topic,
  epoch: whole,
  ranges: {
    test: (value) =>
      Array.isArray(value) &&
      value.length % 2 === 0 &&
      value.every((n) => isWhole(n) && n <= Number.MAX_SAFE_INTEGER / 2),
    expected: 'an array of pairs of whole numbers',
  },
};

const COMMITTED: Shape = {
  op: { test: (value) => value === 'ack' || value === 'cancel', expected: 'ack or cancel' },
  queue: topic,
  epoch: whole,
  ranges: SETTLEMENT.ranges!,
  lease: label,
};

const SHAPES: Record<Command['op'], Shape> = {
  hello: {
    client: label,
    name: optional(label),
    messageType: { test: isMessageType, expected: `one of ${MESSAGE_TYPES.join(', ')}` },
    heartbeatMs: optional(positive),
    user: optional(label),
    password: optional({
      test: (value) => typeof value === 'string' && value.length <= 8192,
      expected: 'a string of up to 8192 characters',
    }),
  },
  publish: { id: positive, floor: optional(whole), delta: optional(flag), ...MESSAGES },
  subscribe: { ...SELECTION, credit: whole },
  replace: { ...SELECTION, keepPosition: optional(flag) },
  unsubscribe: { id: positive, sub: whole },
  credit: { sub: whole, credit: whole },
  ack: {
    ...SETTLEMENT,
    lease: optional(label),
    publish: optional(maps),
    patient: optional(flag),
  },
  cancel: { ...SETTLEMENT, lease: optional(label), delayMs: optional(delay), error: optional(expression) },
  expire: { ...SETTLEMENT, lease: label },
  redrive: { id: positive, floor: optional(whole), queue: topic, filter: optional(expression) },
  backup: { id: positive, start: optional(flag) },
  commit: { id: positive, floor: optional(whole), publish: optional(maps), settle: optional(maps) },
  status: { id: positive },
  trace: { id: positive, bookmark: label },
  extend: { ...SETTLEMENT, lease: label },
  delete: { id: positive, floor: optional(whole), topic, filter: expression, queuesOnly: optional(flag) },
  ping: {},
  bye: {},
};

/** Gives the entry as a command that has only known fields, each of the right type, or throws a refusal. */
export function checkCommand(entry: FrameEntry, limits: Limits): Command {
  if (!Object.hasOwn(SHAPES, entry.op)) {
    throw new MillraceError('bad_request', `This server has no command ${JSON.stringify(entry.op.slice(0, 40))}.`);
  }
  const fields = pick(entry, SHAPES[entry.op as Command['op']], entry.op);
  fields.op = entry.op;
  const command = fields as unknown as Command;
  if (command.op === 'publish') checkMessages(command, limits);
  else if ('topic' in command || 'queue' in command)
    checkTopic('topic' in command ? command.topic : command.queue, limits);
  if (command.op === 'ack' && command.publish) checkAckPublishes(command, command.publish, limits);
  if (command.op === 'commit') checkCommit(command, limits);
  if ('ranges' in command) checkCount(countRanges(command.ranges));
  if ('floor' in command && command.floor! > command.id) {
    throw new MillraceError('bad_request', 'A request\'s "floor" must not be above its "id".');
  }
  return command;
}

/** A nil field counts as absent, since some encoders cannot leave one out. */
function pick(source: Record<string, unknown>, shape: Shape, where: string): Record<string, unknown> {
  const picked: Record<string, unknown> = {};
  for (const field in shape) {
    const rule = shape[field]!;
    const value = source[field];
    if (rule.optional && (value === undefined || value === null)) continue;
    if (!rule.test(value)) throw new MillraceError('bad_request', `In ${where}, "${field}" must be ${rule.expected}.`);
    picked[field] = value;
  }
  return picked;
}

function checkAckPublishes(ack: Ack, publishes: object[], limits: Limits): void {
  if (ack.lease === undefined || ack.floor === undefined || countRanges(ack.ranges) !== 1 || ack.ranges.length !== 2) {
    throw new MillraceError('bad_request', 'An ack with "publish" must name one message, its "lease" and a "floor".');
  }
  ack.publish = checkPublishes(publishes, limits);
}

function checkCommit(commit: Commit, limits: Limits): void {
  commit.publish = checkPublishes(commit.publish ?? [], limits);
  commit.settle = commit.settle?.map((entry) => pick(entry, COMMITTED, 'settle') as typeof entry) ?? [];
  for (const { queue } of commit.settle) checkTopic(queue, limits);
  checkCount(commit.settle.reduce((count, { ranges }) => count + countRanges(ranges), 0));
}

function checkPublishes(entries: object[], limits: Limits): Messages[] {
  const publishes = entries.map((entry) => pick(entry as FrameEntry, MESSAGES, 'publish') as unknown as Messages);
  for (const messages of publishes) checkMessages(messages, limits);
  checkCount(publishes.reduce((count, { sizes }) => count + sizes.length, 0));
  return publishes;
}

function checkTopic(name: string, limits: Limits): void {
  if (name.length <= limits.topicLength) return;
  throw new MillraceError('limit_exceeded', `The topic's name is longer than ${nameLimit(limits, 'topicLength')}.`);
}

function checkMessages(messages: Messages, limits: Limits): void {
  checkTopic(messages.topic, limits);
  const { sizes, bodies, options } = messages;
  checkCount(sizes.length);
  if (options) {
    if (options.length !== sizes.length || !options.every((entry) => entry === null || isMap(entry))) {
      throw new MillraceError('bad_request', 'In publish, "options" must have a map or nil for each message.');
    }
    messages.options = options.map(
      (entry) => entry && (pick(entry as Record<string, unknown>, MESSAGE_OPTIONS, 'options') as MessageOptions),
    );
  }
  let total = 0;
  for (let i = 0; i < sizes.length; i++) {
    total += sizes[i]!;
    const bytes = sizes[i]! + (options ? headerLength(messages.options![i]?.headers) : 0);
    if (bytes > limits.messageBytes) {
      throw new MillraceError(
        'limit_exceeded',
        `A message of ${bytes} bytes, headers included, is past ${nameLimit(limits, 'messageBytes')}.`,
      );
    }
  }
  if (total !== bodies.length) {
    throw new MillraceError(
      'bad_request',
      `In publish, "sizes" add up to ${total}, but "bodies" has ${bodies.length} bytes.`,
    );
  }
}

function checkCount(count: number): void {
  if (count <= REQUEST_MESSAGES_MAX) return;
  throw new MillraceError(
    'limit_exceeded',
    `One request names ${count} messages, past the limit of ${REQUEST_MESSAGES_MAX}. Split it.`,
  );
}
