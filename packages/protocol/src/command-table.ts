import { countRanges, type Limits, MESSAGE_TYPES, MillraceError, type Ranges } from '@millrace/base';
import {
  anyMap,
  anyText,
  binary,
  checkCount,
  duration,
  type Fields,
  flag,
  label,
  listOf,
  oneOf,
  optional,
  positive,
  ranges,
  rule,
  type Shape,
  text,
  texts,
  topic,
  whole,
} from './field-rules.ts';
import { PROGRESS_LENGTH_MAX, REQUEST_MESSAGES_MAX, REQUEST_TOPICS_MAX } from './limits.ts';
import { PAGE_MAX, STATES } from './listing.ts';
import { checkColumns, checkMessages, HEADERS, MANY_TOPICS, MESSAGES } from './messages.ts';
import { QUEUE_SORTS } from './status.ts';

const PROJECTED_FIELDS_MAX = 256;

/** A command's fields, and a check of those that must agree. */
export interface Row<S extends Shape = Shape> {
  readonly fields: S;
  check?(command: Fields<S>, limits: Limits): unknown;
}

const row = <S extends Shape>(fields: S, check?: Row<S>['check']): Row<S> => ({ fields, check });

/** A command with an `id` is a request, and gets exactly one reply: `ok` or `error`, with the same `id`. */
const REQUEST = {
  /** From 1. It never repeats for one `client`, across connections, except in a resend of the same request. */
  id: positive,
};

const RESENDABLE = {
  ...REQUEST,
  /**
   * The lowest id that the client may still resend. With it, the server keeps the reply and gives it again for a
   * resend, in place of doing the work twice.
   */
  floor: optional(whole),
};

export const SELECTION = {
  topic,
  /** `topic` is an unanchored RE2 pattern. */
  regex: optional(flag),
  /** Refuse a name that is not a queue, and let a pattern match only queues. */
  queuesOnly: optional(flag),
  maxBacklog: optional(positive),
  /** Replay from here: a bookmark, `0`, `0|1|` or a time. */
  bookmark: optional(label),
  /** With false, a replay stops where the journal ended when it began, and an `end` event says so. */
  live: optional(flag),
  filter: optional(anyText),
  /** Begin with a snapshot of a SOW topic, a view or a queue's available messages. It leases nothing. */
  sow: optional(flag),
  /** Send only the fields that changed. A queue sends each message whole. */
  delta: optional(flag),
  /** Aggregate, as a view does. It leases nothing. */
  projection: optional(texts(PROJECTED_FIELDS_MAX)),
  grouping: optional(texts(PROJECTED_FIELDS_MAX)),
  /** A query: the records alone, with no snapshot events, and then `end`. */
  query: optional(flag),
  orderBy: optional(anyText),
  topN: optional(whole),
};

/** Messages of one queue, by bookmark. */
const IN_QUEUE = { queue: topic, epoch: whole, ranges };
/** `lease` is the token that came with their delivery. */
const LEASED = { ...IN_QUEUE, lease: label };
/** One message of one queue. */
const ONE = { queue: topic, epoch: whole, seq: whole };
const RANGES_EACH = rule<Ranges[]>(
  'an array of arrays of pairs of whole numbers',
  (value) => Array.isArray(value) && value.every(ranges.test),
  (value) => {
    checkCount(value.reduce((sum, each) => sum + countRanges(each), 0));
    return value;
  },
);
const CAUSE = { error: optional(anyText), stack: optional(anyText) };
const PUBLISHES = optional(listOf(MESSAGES, 'publish', checkMessages));

/** Some of a queue's messages: those that are named, and that match. */
const WHICH = { queue: topic, filter: optional(anyText), bookmarks: optional(texts(REQUEST_MESSAGES_MAX)) };
const PAGE_SIZE = optional(
  rule<number>(
    `a whole number from 1 to ${PAGE_MAX}`,
    (value) => positive.test(value) && (value as number) <= PAGE_MAX,
  ),
);
const LOOK = { queue: topic, state: optional(oneOf(STATES)), filter: optional(anyText), limit: PAGE_SIZE };

const requireChoice = ({ filter, bookmarks }: Fields<typeof WHICH>): unknown =>
  bookmarks || filter?.trim() || refuse('Give "bookmarks" or a "filter". The filter 1=1 matches every message.');

const countNamed = (entry: { ranges: Ranges }): number => countRanges(entry.ranges);

const isOne = (named: Ranges): boolean => named.length === 2 && named[1] === 1;

function refuse(message: string): never {
  throw new MillraceError('bad_request', message);
}

/** All that a client may send. Both the types and the checks come from here. docs/protocol.md is the reference. */
export const COMMANDS = {
  /** The first command on a connection. */
  hello: row({
    /** Random, and the same on every connection of one client object. A new connection ends the earlier one. */
    client: label,
    name: optional(label),
    messageType: oneOf(MESSAGE_TYPES),
    heartbeatMs: optional(positive),
    user: optional(label),
    password: optional(
      rule<string>('a string of up to 8192 characters', (value) => typeof value === 'string' && value.length <= 8192),
    ),
    /** The client sends `reclaim` after a reconnect, so its leases are worth keeping through a queue's `LeaseGrace`. */
    reclaims: optional(flag),
    /**
     * Its leases belong to no connection: each lasts for its period, and any detached connection with this `client` may
     * settle it. Several such connections may be open at once.
     */
    detached: optional(flag),
    /** Refuse with `not_journaled` any publish that would not be stored. */
    requireJournaled: optional(flag),
    /** Send a frame that is larger than `PART_BYTES` as `part` events. */
    parts: optional(flag),
    /** The client sends `prompt` when it comes to wait for a `patient` ack, so that reply may wait for other events. */
    prompts: optional(flag),
  }),
  ping: row({
    /** A large frame is still arriving, so the client cannot yet extend the leases in it. */
    receiving: optional(flag),
    /** From a gateway: its own client has missed too many heartbeats. */
    silent: optional(flag),
    /** Put off no reply to what came before. The server answers with a `ping`, behind those replies. */
    prompt: optional(flag),
  }),
  /** A clean close: leases return without using up an attempt. The server answers what came before, then closes. */
  bye: row({}),

  /** With `delta`, each message is merged into its SOW record. */
  publish: row({ ...RESENDABLE, delta: optional(flag), ...MESSAGES }, checkMessages),
  /** Stands for a `publish` to each topic in turn, of `counts` messages each. Each may be refused on its own. */
  publishMany: row({ ...RESENDABLE, delta: optional(flag), ...MANY_TOPICS }, checkColumns),
  /** Publishes, acks and cancels that are all done, in one journal batch, or all refused. Every lease must be held. */
  commit: row({
    ...RESENDABLE,
    publish: PUBLISHES,
    settle: optional(listOf({ op: oneOf(['ack', 'cancel']), ...LEASED, error: CAUSE.error }, 'settle', countNamed)),
  }),

  /** `sub` is the client's number for it, unique on the connection. For `credit`, see `creditCost`. */
  subscribe: row({ ...REQUEST, sub: whole, ...SELECTION, credit: whole }),
  /** Gives a subscription a whole new selection. Its leases and credit stay. A refusal leaves it as it was. */
  replace: row({
    ...REQUEST,
    sub: whole,
    ...SELECTION,
    /** A replay carries on from where it stands, whatever `bookmark` says. */
    keepPosition: optional(flag),
  }),
  /** Adds to a subscription's credit. The server sends to it only while its credit is above zero. */
  credit: row({ sub: whole, credit: whole }),
  /** Ends a subscription's deliveries. Its leases stay until they are settled or it is unsubscribed. */
  stop: row({ ...REQUEST, sub: whole }),
  unsubscribe: row({ ...REQUEST, sub: whole }),
  /** After a reconnect: takes back the leases that a queue's `LeaseGrace` has kept. A `lost` event names any that ended. */
  reclaim: row({
    ...REQUEST,
    leases: listOf({ sub: whole, ...LEASED }, 'leases', countNamed),
    /** Another `reclaim` follows. Without this, the leases that are still unclaimed return, and use up no attempt. */
    more: optional(flag),
  }),

  /** It may also name a SOW topic, and then deletes those records. */
  ack: row(
    {
      ...RESENDABLE,
      ...IN_QUEUE,
      lease: optional(label),
      /** Done together with the ack, or not at all, and only while `lease` is held. */
      publish: PUBLISHES,
      /** What the one message's handler gave. It is kept only if the message asked for that. */
      result: optional(binary),
      /** Nobody waits for the reply, so the ack may wait a few milliseconds to share a sync. */
      patient: optional(flag),
    },
    ({ publish, result, lease, floor, ranges }, limits) => {
      if (publish && (lease === undefined || floor === undefined || !isOne(ranges))) {
        refuse('An ack with "publish" must name one message, its "lease" and a "floor".');
      }
      if (result && !isOne(ranges)) refuse('An ack with "result" must name one message.');
      if (result) checkMessages({ topic: '', sizes: [result.length], bodies: result }, limits);
    },
  ),
  /** Stands for an `ack` in each queue, of the `ranges` at the same index. Each may be refused on its own. */
  ackMany: row(
    { ...REQUEST, queues: texts(REQUEST_TOPICS_MAX), epoch: whole, ranges: RANGES_EACH, patient: optional(flag) },
    ({ queues, ranges }) =>
      queues.length === ranges.length || refuse('In ackMany, give "ranges" for each of "queues".'),
  ),
  cancel: row({
    ...RESENDABLE,
    ...IN_QUEUE,
    /** Without it, any lease that this connection holds is meant. */
    lease: optional(label),
    /** In place of the queue's retry delay. */
    delayMs: optional(duration),
    /** With false, no attempt is used up. */
    attempt: optional(flag),
    /** They failed in one batch with others, any of which may be to blame, so none is given up on yet. */
    together: optional(flag),
    ...CAUSE,
  }),
  /** Gives up on leased messages for good. They go to the dead-letter topic, if there is one. */
  expire: row({ ...RESENDABLE, ...LEASED, ...CAUSE }),
  extend: row({ ...RESENDABLE, ...LEASED }),

  /** Reports how far a leased message's handler has come. `value` is JSON text, and is not stored. */
  progress: row({ ...REQUEST, ...ONE, lease: label, value: text(PROGRESS_LENGTH_MAX) }),

  /** Asks how a message ended. If it has not, `progress` events and an `outcome` event follow on this connection. */
  await: row({ ...REQUEST, ...ONE }),
  unawait: row({ ...REQUEST, ...ONE }),
  /** Asks for the results of the messages that this one came after, from the one at position `from`. */
  parts: row({ ...REQUEST, ...ONE, from: whole }),

  /** Acks the messages of a queue, or deletes the records of a SOW topic, that match a filter. Records may go by `keys` instead. */
  delete: row(
    {
      ...RESENDABLE,
      topic,
      filter: optional(anyText),
      keys: optional(texts(REQUEST_MESSAGES_MAX)),
      queuesOnly: optional(flag),
    },
    ({ filter, keys }) => {
      if ((filter === undefined) === (keys === undefined)) refuse('A delete must have either "filter" or "keys".');
    },
  ),
  /** Returns each dead letter that is available in `queue` to the queue that dropped it. */
  redrive: row({ ...RESENDABLE, ...WHICH }),
  /** Takes messages out of a queue, in whatever state they are. */
  remove: row({ ...RESENDABLE, ...WHICH }, requireChoice),
  /** Ends the delay of messages. */
  runNow: row({ ...RESENDABLE, ...WHICH }, requireChoice),
  /** Asks for a page of a queue's messages, oldest first, from the one after the bookmark `after`. It leases nothing. */
  list: row({ ...REQUEST, ...LOOK, after: optional(label) }),
  /** Counts a queue's messages by the value of the expression `by`. */
  groups: row({ ...REQUEST, ...LOOK, by: anyText }),

  /** Makes a queue, or changes it. The catalogue checks `spec`. Without one, a queue of the file's is left as it is. */
  define: row({ ...RESENDABLE, queue: topic, spec: optional(anyMap) }),
  /** Deletes a queue. One that has messages takes `force`. */
  undefine: row({ ...RESENDABLE, queue: topic, force: optional(flag) }),
  /** Asks for a queue's spec. */
  describe: row({ ...REQUEST, queue: topic }),
  /** Stops a queue's deliveries, or lets them go on. */
  pause: row({ ...RESENDABLE, queue: topic, paused: flag }),

  /** Makes a schedule, or changes it. The catalogue checks `timing`. */
  schedule: row({ ...RESENDABLE, name: label, timing: anyMap, topic, body: binary, headers: optional(HEADERS) }),
  unschedule: row({ ...RESENDABLE, name: label }),
  /** Asks for the next page of schedules, in the order of their names. */
  schedules: row({ ...REQUEST, after: optional(label) }),

  /** With `retired`, the queues that have left the configuration are listed too. */
  status: row({
    ...REQUEST,
    retired: optional(flag),
    /** Only the queues that have this name. */
    queue: optional(topic),
    /** Only those whose names hold this text, in either case. */
    search: optional(anyText),
    /** With any of these four, the reply has one page of the queues: by default the first 100 by name. */
    sort: optional(oneOf(QUEUE_SORTS)),
    descending: optional(flag),
    offset: optional(whole),
    limit: PAGE_SIZE,
    /** Each queue that is listed, and for an admin the server, comes with its last hour. */
    history: optional(flag),
  }),
  trace: row({ ...REQUEST, bookmark: label }),
  /** Asks for the next piece of a copy of the journal. `start` begins a new copy, of all that was confirmed before. */
  backup: row({ ...REQUEST, start: optional(flag) }),
};
