import type { TopicPattern } from '../topic-pattern.ts';
import { filterExpression, valueExpression } from '../values/expressions.ts';
import { COUNT, INTERVAL, type Kind, PATTERN, textKind, wordKind } from '../values/kinds.ts';
import { DAY_MS } from '../values/quantities.ts';
import { RATE } from '../values/rate.ts';
import { deadLetterTopic, recoveryPoint, topicName } from '../values/values.ts';

/** The settings that another's default may depend on: those that were given, and the defaults of earlier rows. */
interface Basis {
  name: string;
  underlyingTopic?: TopicPattern;
  semantics?: string;
  retryDelayMs?: number | null;
  maxRetryDelayMs?: number | null;
}

type Default<Value> = Value | ((basis: Basis) => Value);

/** One queue setting. */
export interface Setting<Value = unknown, Given = unknown> {
  /** Its name in a configuration file. */
  readonly element: string;
  readonly kind: Kind<NonNullable<Value>, NonNullable<Given>>;
  /** Its default in a file. */
  readonly inFile: Default<Value>;
  /** Its default for a queue that is defined from code, where that differs. */
  readonly inCode?: Default<Value>;
  /** What `null` is called, if the setting can be that. */
  readonly none?: string;
  /** Why an at-most-once queue cannot have it. */
  readonly needsLeases?: string;
  /** It is an expression, over each message. */
  readonly readsBody?: boolean;
}

type Extras<Value> = Pick<Setting<Value>, 'inCode' | 'needsLeases' | 'readsBody'>;

/** A setting that always has a value. */
function always<Value, Given>(
  element: string,
  kind: Kind<Value, Given>,
  inFile: Default<NoInfer<Value>>,
  extras?: Extras<NoInfer<Value>>,
): Setting<Value, Given> {
  return { element, kind, inFile, ...extras } as Setting<Value, Given>;
}

/** A setting that a file leaves off unless it is given. */
function optional<Value, Given>(
  element: string,
  kind: Kind<Value, Given>,
  none: string,
  extras?: Extras<NoInfer<Value> | null>,
): Setting<Value | null, Given | null> {
  return { element, kind, inFile: null, none, ...extras } as Setting<Value | null, Given | null>;
}

export const DEAD_SUFFIX = '.dead';
export const RESULT_RETENTION_MS = DAY_MS;

/** A queue of dead letters gives up on nothing, since nothing comes after it. */
const unlessDead =
  <Value>(value: (name: string) => Value): Default<Value | null> =>
  ({ name }) =>
    name.endsWith(DEAD_SUFFIX) ? null : value(name);

/** Every setting of a queue. XML, the SDK's `QueueSpec`, the command line and `millrace check` all come from here. */
export const QUEUE_SETTINGS = {
  /** The topic whose messages enter the queue, or an RE2 pattern of topics. By default, the queue's own name. */
  underlyingTopic: always('UnderlyingTopic', PATTERN, ({ name }) => ({ text: name, regex: false })),
  /** Where a publish to the queue's name goes. By default the underlying topic, so a pattern needs it. */
  defaultPublishTarget: always('DefaultPublishTarget', textKind(topicName), (basis) => basis.underlyingTopic!.text),
  /** Only messages that match this expression enter. */
  filter: optional('Filter', textKind(filterExpression), 'none', { readsBody: true }),
  /** With `at-most-once`, a message leaves the queue when it is sent, and is never retried. */
  semantics: always('Semantics', wordKind('at-least-once', 'at-most-once'), 'at-least-once'),
  /** How long a worker may hold a message without extending its lease. 30 seconds by default. */
  leaseMs: optional('LeasePeriod', INTERVAL, 'none', { inCode: 30_000 }),
  /** How long a worker has to come back for its leases after an outage. 10 seconds by default. */
  leaseGraceMs: optional('LeaseGrace', INTERVAL, 'none', { inCode: 10_000, needsLeases: 'no other worker can get it' }),
  /** The most messages that may be leased at once, over all workers. */
  maxBacklog: optional('MaxBacklog', COUNT, 'unlimited'),
  /** The most messages that one subscription may hold at once. 10,000 by default. */
  maxPerSubscriptionBacklog: always('MaxPerSubscriptionBacklog', COUNT, 1, { inCode: 10_000 }),
  /** Which worker gets the next message. By default, the least loaded. */
  fairnessModel: always('FairnessModel', wordKind('fast', 'round-robin', 'proportional'), ({ semantics }) =>
    semantics === 'at-most-once' ? 'round-robin' : 'proportional',
  ),
  /** With `strict`, only its holder may ack a leased message. */
  leasing: always('Leasing', wordKind('sublet', 'strict'), 'sublet'),
  /** How long a message may wait before it is dropped. */
  expirationMs: optional('Expiration', INTERVAL, 'never'),
  /** Whose expiration counts when both the queue and a message have one. */
  expirationModel: always('ExpirationModel', wordKind('default', 'queue', 'earliest', 'latest'), 'default'),
  /** A message is given up on after this many failed deliveries. 20 by default. */
  maxDeliveries: optional('MaxDeliveries', COUNT, 'unlimited', {
    inCode: unlessDead(() => 20),
    needsLeases: 'it is never delivered again',
  }),
  /** A message is given up on after this many cancels. */
  maxCancels: optional('MaxCancels', COUNT, 'unlimited', { needsLeases: 'it cannot be cancelled' }),
  /** The wait before the first retry, which doubles for each later one. 1 second by default. */
  retryDelayMs: optional('RetryDelay', INTERVAL, 'none', {
    inCode: ({ maxRetryDelayMs }) => Math.min(1000, maxRetryDelayMs ?? 1000),
    needsLeases: 'it is never retried',
  }),
  /** The longest wait before a retry. 5 minutes by default. */
  maxRetryDelayMs: optional('MaxRetryDelay', INTERVAL, 'none', {
    inCode: ({ retryDelayMs }) => (retryDelayMs ? Math.max(retryDelayMs, 300_000) : null),
  }),
  /** Where a message goes when it is given up on. By default the queue `NAME.dead`, which is defined along with this one. */
  deadLetterTopic: optional('DeadLetterTopic', textKind(deadLetterTopic), 'none', {
    inCode: unlessDead((name) => name + DEAD_SUFFIX),
  }),
  /** An expression. The message with the highest value goes first. */
  priority: optional('Priority', textKind(valueExpression), 'none', { readsBody: true }),
  /** A message that matches goes to every worker, after all before it are settled and before any after it. */
  barrierExpression: optional('BarrierExpression', textKind(filterExpression), 'none', { readsBody: true }),
  /** An expression. Messages with the same value go out one at a time, in order. */
  orderingKey: optional('OrderingKey', textKind(valueExpression), 'none', {
    readsBody: true,
    needsLeases: 'the next of its key has no ack to wait for',
  }),
  /** The most deliveries in any window of time, over all workers, retries included. */
  rate: optional('Rate', RATE, 'unlimited'),
  /** An expression. The values that have a message take turns, so that one tenant cannot crowd out another. */
  fairnessKey: optional('FairnessKey', textKind(valueExpression), 'none', { readsBody: true }),
  /** The most messages of one fairness key that may be leased at once. */
  maxBacklogPerKey: optional('MaxBacklogPerKey', COUNT, 'unlimited', { needsLeases: 'its key cannot count it' }),
  /** A rate for each fairness key. */
  ratePerKey: optional('RatePerKey', RATE, 'unlimited'),
  /** How long the result of a message that keeps one can be asked for. One day by default. */
  resultRetentionMs: always('ResultRetention', INTERVAL, RESULT_RETENTION_MS),
  /** Where in the journal the queue starts: `now` (the default), `epoch` for all history, a bookmark or a time. */
  recoveryPoint: always('RecoveryPoint', textKind(recoveryPoint), 'epoch', { inCode: 'now' }),
};

type Table = typeof QUEUE_SETTINGS;

export type SettingName = keyof Table;

/** The table's rows, for code that treats them alike. */
export const SETTING_ROWS = Object.entries(QUEUE_SETTINGS) as [SettingName, Setting][];

/** The value of each setting, once it has been read. */
export type SettingValues = {
  [Name in keyof Table]: Table[Name] extends Setting<infer Value, infer _> ? Value : never;
};

/** A queue's settings as a program gives them. Times are in milliseconds, and `null` means none. */
export type QueueSpec = { [Name in keyof Table]?: Table[Name] extends Setting<infer _, infer Given> ? Given : never };
