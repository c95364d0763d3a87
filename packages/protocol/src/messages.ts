import { type Limits, MillraceError, nameLimit } from '@millrace/base';
import {
  anyText,
  binary,
  checkCount,
  duration,
  type Fields,
  flag,
  isMap,
  isWhole,
  optional,
  readFields,
  rule,
  text,
  texts,
  topic,
} from './field-rules.ts';
import { headerLength, PUBLISH_ID_LENGTH_MAX, REQUEST_TOPICS_MAX } from './limits.ts';

export const HEADERS = rule<Record<string, string>>(
  'a map of strings',
  (value) => isMap(value) && Object.values(value).every(anyText.test),
);

const MESSAGE_OPTIONS = {
  expirationMs: optional(rule<number>('a number above 0', (value) => Number.isFinite(value) && (value as number) > 0)),
  /** Queues hold it back this long. */
  delayMs: optional(duration),
  /** A repeat on the topic within the duplicate window stores nothing. */
  id: optional(text(PUBLISH_ID_LENGTH_MAX)),
  headers: optional(HEADERS),
  /** It takes the place of the topic's messages with this key that are not leased. */
  replaceKey: optional(text(PUBLISH_ID_LENGTH_MAX)),
  /** Its record's key, in a SOW topic that has no `Key`. */
  sowKey: optional(text(PUBLISH_ID_LENGTH_MAX)),
  /** How it ends in each queue is kept, with any result that its ack gives. */
  keepResult: optional(flag),
  /** In a commit or an ack: the earlier messages of the request, by position, that must be acked before it goes out. */
  after: optional(rule<number[]>('an array of whole numbers', (value) => Array.isArray(value) && value.every(isWhole))),
};

export interface MessageOptions extends Fields<typeof MESSAGE_OPTIONS> {}

const BAD_OPTIONS = 'In publish, "options" must have a map or nil for each message.';

const WHOLES = rule<number[]>(
  'an array of at least one whole number',
  (value) => Array.isArray(value) && value.length > 0 && value.every(isWhole),
);

export const MESSAGES = {
  topic,
  /** The length of each body, in bytes. */
  sizes: WHOLES,
  /** The bodies, end to end. */
  bodies: binary,
  /** One entry for each message. Absent when no message has options. */
  options: optional(
    rule<(MessageOptions | null)[]>('an array', Array.isArray, (entries, limits) =>
      entries.map((entry) => {
        if (entry !== null && !isMap(entry)) throw new MillraceError('bad_request', BAD_OPTIONS);
        return entry && readFields(entry, MESSAGE_OPTIONS, 'options', limits);
      }),
    ),
  ),
  /** Refuse with `not_a_queue` a name that is not a queue. */
  queuesOnly: optional(flag),
  /** Refuse with `not_a_queue` messages that would be neither stored nor heard. */
  mustReach: optional(flag),
};

/** Messages for one topic. Those that are not refused are stored together or not at all. */
export interface Messages extends Fields<typeof MESSAGES> {}

export const MANY_TOPICS = {
  /** A topic may be named more than once. */
  topics: texts(REQUEST_TOPICS_MAX),
  /** How many of the messages, in order, go to each. */
  counts: WHOLES,
  sizes: MESSAGES.sizes,
  bodies: MESSAGES.bodies,
  options: MESSAGES.options,
  queuesOnly: MESSAGES.queuesOnly,
};

/** Checks that the columns agree, and that no message is too large. Gives how many there are. */
export function checkMessages(messages: Messages, limits: Limits): number {
  checkLengths(messages);
  checkSizes(messages, limits);
  return messages.sizes.length;
}

export function checkColumns(messages: Fields<typeof MANY_TOPICS>): void {
  const { topics, counts, sizes } = messages;
  checkLengths(messages);
  if (topics.includes('') || topics.length !== counts.length || counts.includes(0) || sum(counts) !== sizes.length) {
    const rule =
      'each of "topics" needs a name and one of "counts", from 1, and those must add up to the number of "sizes"';
    throw new MillraceError('bad_request', `In publishMany, ${rule}.`);
  }
}

/** The checks that cost a `publishMany` only one of its topics. */
export function checkTopicLimits(messages: Messages, limits: Limits): void {
  topic.refine!(messages.topic, limits);
  checkSizes(messages, limits);
}

function checkLengths({ sizes, bodies, options }: Pick<Messages, 'sizes' | 'bodies' | 'options'>): void {
  checkCount(sizes.length);
  if (options && options.length !== sizes.length) throw new MillraceError('bad_request', BAD_OPTIONS);
  if (sum(sizes) === bodies.length) return;
  const message = `In publish, "sizes" add up to ${sum(sizes)}, but "bodies" has ${bodies.length} bytes.`;
  throw new MillraceError('bad_request', message);
}

export function checkSizes({ sizes, options }: Messages, limits: Limits): void {
  for (let i = 0; i < sizes.length; i++) {
    const bytes = sizes[i]! + (options ? headerLength(options[i]?.headers) : 0);
    if (bytes <= limits.messageBytes) continue;
    const message = `A message of ${bytes} bytes, headers included, is past ${nameLimit(limits, 'messageBytes')}.`;
    throw new MillraceError('limit_exceeded', message);
  }
}

function sum(numbers: readonly number[]): number {
  let total = 0;
  for (let i = 0; i < numbers.length; i++) total += numbers[i]!;
  return total;
}
