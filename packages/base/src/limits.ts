export const DEFAULT_PORT = 9007;

export const MESSAGE_BYTES_MAX = 16 * 1024 * 1024;
export const FRAME_BYTES_MAX = 32 * 1024 * 1024;
export const TOPIC_LENGTH_MAX = 1024;
export const EXPRESSION_BYTES_MAX = 64 * 1024;
export const EXPRESSION_DEPTH_MAX = 128;

/** Each limit's element in `<Limits>`, which a refusal names, and its default. */
export const LIMITS = {
  messageBytes: { element: 'MaxMessageSize', default: MESSAGE_BYTES_MAX },
  frameBytes: { element: 'MaxFrameSize', default: FRAME_BYTES_MAX },
  expressionBytes: { element: 'MaxExpressionLength', default: EXPRESSION_BYTES_MAX },
  expressionDepth: { element: 'MaxExpressionDepth', default: EXPRESSION_DEPTH_MAX },
  bodyDepth: { element: 'MaxBodyDepth', default: 256 },
  topicLength: { element: 'MaxTopicLength', default: TOPIC_LENGTH_MAX },
  subscriptions: { element: 'MaxSubscriptions', default: 10_000 },
  connections: { element: 'MaxConnections', default: 20_000 },
  queues: { element: 'MaxQueues', default: 100_000 },
  schedules: { element: 'MaxSchedules', default: 100_000 },
  awaitedResults: { element: 'MaxAwaitedResults', default: 100_000 },
  publishIds: { element: 'MaxPublishIds', default: 20_000_000 },
  groups: { element: 'MaxGroups', default: 250_000 },
  logonMs: { element: 'LogonTimeout', default: 10_000 },
  readerBytes: { element: 'MaxReaderBuffer', default: 64 * 1024 * 1024 },
} as const;

/** The most that `MaxMessageSize` may be set to. */
export const MESSAGE_BYTES_CEILING = 256 * 2 ** 20;

export type Limits = Record<keyof typeof LIMITS, number>;

export const DEFAULT_LIMITS = Object.fromEntries(
  Object.entries(LIMITS).map(([name, limit]) => [name, limit.default]),
) as Limits;

/** Such as `the limit of 1024 (MaxTopicLength)`. */
export function nameLimit(limits: Limits, name: keyof Limits): string {
  return `the limit of ${limits[name]} (${LIMITS[name].element})`;
}
