import { REQUEST_MESSAGES_MAX } from '@millrace/protocol';
import { checkFunction, checkInteger, checkOptions } from '../checks.ts';
import type { Platform } from '../platform.ts';
import type { Tracing } from '../tracing/tracing.ts';
import type { QueueMessage } from '../types/messages.ts';
import type { ConsumeBatchOptions, ConsumeOptions } from '../types/reading.ts';
import { ignore } from '../waiting.ts';
import { Batcher } from './batcher.ts';
import { callOnError, type HandlerSettings } from './handler-pool.ts';

const CONSUME_OPTIONS = ['filter', 'concurrency', 'maxBacklog', 'timeoutMs', 'onError', 'signal'];

/** What a consumer is made from. */
export interface ConsumePlan<T> extends HandlerSettings<T> {
  filter: string | undefined;
  maxBacklog: number;
  signal: AbortSignal | undefined;
  /** What stands behind `handler` in a consumer of batches. */
  batcher?: Batcher<T>;
}

interface Surroundings {
  platform: Platform;
  tracing: Tracing | undefined;
}

export function planConsume<T>(
  { platform, tracing }: Surroundings,
  handler: (message: QueueMessage<T>) => unknown,
  options: ConsumeOptions<T>,
): ConsumePlan<T> {
  checkOptions('consume', options, CONSUME_OPTIONS);
  const {
    filter,
    concurrency,
    maxBacklog = concurrency,
    timeoutMs,
    onError = logHandlerError,
    signal,
  } = check(handler, options);
  const traced = tracing
    ? (message: QueueMessage<T>) => tracing.process([message], false, () => handler(message))
    : handler;
  return {
    filter,
    concurrency,
    maxBacklog,
    timeoutMs,
    signal,
    handler: bound(platform, traced),
    onError: bound(platform, onError),
  };
}

export function planConsumeBatch<T>(
  { platform, tracing }: Surroundings,
  handler: (messages: QueueMessage<T>[]) => unknown,
  options: ConsumeBatchOptions<T>,
): ConsumePlan<T> {
  checkOptions('consumeBatch', options, ['size', 'waitMs', ...CONSUME_OPTIONS]);
  const size = checkInteger('size', options.size, 1, REQUEST_MESSAGES_MAX);
  const waitMs = checkInteger('waitMs', options.waitMs ?? 0, 0);
  const { filter, concurrency, maxBacklog = size * concurrency, timeoutMs, onError, signal } = check(handler, options);
  const traced = tracing
    ? (messages: QueueMessage<T>[]) => tracing.process(messages, true, () => handler(messages))
    : handler;
  const report = (error: unknown, message: QueueMessage<T>, batch: QueueMessage<T>[]): void => {
    if (onError) callOnError(onError, error, message);
    else if (message === batch[0]) {
      console.error(`millrace: the handler for ${message.topic} failed on a batch of ${batch.length}:`, error);
    }
  };
  const settings = {
    size,
    waitMs,
    concurrency,
    timeoutMs,
    handler: bound(platform, traced),
    onError: bound(platform, report),
  };
  const batcher = new Batcher<T>(platform.clock, settings);
  return {
    filter,
    maxBacklog,
    signal,
    concurrency: size * concurrency,
    timeoutMs: undefined,
    handler: batcher.handle,
    onError: ignore,
    batcher,
  };
}

function check<T>(handler: unknown, options: ConsumeOptions<T>): ConsumeOptions<T> & { concurrency: number } {
  const { concurrency = 1, timeoutMs, onError } = options;
  checkFunction('The handler', handler);
  if (onError !== undefined) checkFunction('onError', onError);
  if (timeoutMs !== undefined) checkInteger('timeoutMs', timeoutMs, 1);
  return { ...options, concurrency: checkInteger('concurrency', concurrency, 1) };
}

function logHandlerError(error: unknown, message: QueueMessage): void {
  console.error(`millrace: the handler for ${message.topic} failed on message ${message.bookmark}:`, error);
}

/** It then starts in the context in which the consumer was made, and not in that of the last job. */
function bound<Args extends unknown[], Result>(
  platform: Platform,
  call: (...args: Args) => Result,
): (...args: Args) => Result {
  return platform.bindContext?.(call) ?? call;
}
