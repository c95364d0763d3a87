import { DEFAULT_LIMITS, LIMITS, type Limits, MESSAGE_BYTES_CEILING, TOPIC_LENGTH_MAX } from '@millrace/base';
import { count, countUpTo, formatInterval, formatSize, interval, type Parser, size } from '@millrace/catalog';
import { value } from '../reading/fields.ts';
import { readSection } from '../reading/read-section.ts';
import type { Report } from '../reading/report.ts';
import type { Element } from '../xml/element.ts';

const MIB = 2 ** 20;
/** What a frame needs besides its largest message: the topic, the headers and the command. */
const FRAME_OVERHEAD_BYTES = 64 * 1024;
/** Parsers recurse, and must stay well within the stack. */
const DEPTH_MAX = 512;

type Quantity = [parse: Parser<number>, format: (value: number) => string];

const QUANTITIES: Record<keyof Limits, Quantity> = {
  messageBytes: [size(1, MESSAGE_BYTES_CEILING), formatSize],
  frameBytes: [size(1, 1024 * MIB), formatSize],
  expressionBytes: [size(1, 256 * MIB), formatSize],
  expressionDepth: [countUpTo(DEPTH_MAX), String],
  bodyDepth: [countUpTo(DEPTH_MAX), String],
  topicLength: [countUpTo(TOPIC_LENGTH_MAX), String],
  subscriptions: [count, String],
  connections: [count, String],
  queues: [count, String],
  schedules: [count, String],
  awaitedResults: [count, String],
  publishIds: [count, String],
  groups: [count, String],
  logonMs: [interval, formatInterval],
  readerBytes: [size(1, 2 ** 40), formatSize],
};

const NAMES = Object.keys(LIMITS) as (keyof Limits)[];

const SCHEMA = {
  fields: Object.fromEntries(NAMES.map((name) => [LIMITS[name].element, value(QUANTITIES[name][0])])),
  closed: true,
};

export function readLimits(section: Element | undefined, report: Report): Limits {
  const { values, at } = readSection(section, SCHEMA, report);
  const limits = { ...DEFAULT_LIMITS };
  for (const name of NAMES) limits[name] = values[LIMITS[name].element] ?? limits[name];
  const frameBytesMin = limits.messageBytes + FRAME_OVERHEAD_BYTES;
  const messageSizeRefused = at.MaxMessageSize && values.MaxMessageSize === undefined;
  if (values.MaxFrameSize === undefined) {
    limits.frameBytes = Math.max(limits.frameBytes, frameBytesMin);
  } else if (limits.frameBytes < frameBytesMin && !messageSizeRefused) {
    report.problem(
      at.MaxFrameSize!,
      `A frame must hold the largest message (MaxMessageSize, ${formatSize(limits.messageBytes)}) and 64KB more.`,
      `Raise it to ${formatSize(frameBytesMin)}, remove it, or lower <MaxMessageSize>.`,
    );
  }
  return limits;
}

/** Each limit's element, and its value as a file would write it. */
export function describeLimits(limits: Limits): [string, string][] {
  return NAMES.map((name) => [LIMITS[name].element, QUANTITIES[name][1](limits[name])]);
}
