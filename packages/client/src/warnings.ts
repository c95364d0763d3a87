import type { Unheard } from '@millrace/protocol';

/** How many topics are remembered, so that a program that makes up a topic for each message does not grow. */
const UNHEARD_TOPICS_MAX = 1000;

export type WarningCode =
  | 'unheard'
  | 'unheard_limit'
  | 'backlog_capped'
  | 'concurrency_capped'
  | 'no_retry_delay'
  | 'reason_not_kept'
  | 'pattern_as_string'
  | 'resubscribing';

/** Something that works, but probably not as its author meant. */
export class MillraceWarning extends Error {
  override readonly name = 'MillraceWarning';
  readonly code: WarningCode;

  constructor(code: WarningCode, message: string) {
    super(message);
    this.code = code;
  }
}

/** Words a client's warnings. It remembers those that come once for a client; the caller remembers the rest. */
export class Warnings {
  readonly #emit: (code: WarningCode, message: string) => void;
  readonly #unheardTopics = new Set<string>();
  #saidReasonNotKept = false;

  constructor(emit: (warning: MillraceWarning) => void) {
    this.#emit = (code, message) => emit(new MillraceWarning(code, message));
  }

  unheard({ topic, nearest }: Unheard): void {
    const topics = this.#unheardTopics;
    if (topics.size > UNHEARD_TOPICS_MAX || topics.has(topic)) return;
    const fix = 'To have such a publish refused, connect with requireJournaled: true.';
    if (topics.add(topic).size > UNHEARD_TOPICS_MAX) {
      const problem = `Messages to more than ${UNHEARD_TOPICS_MAX} topics were neither stored nor heard.`;
      this.#emit('unheard_limit', `${problem} This client names no more of them. ${fix}`);
      return;
    }
    const problem = `A message to "${topic}" went nowhere: the topic is not journaled, and no subscriber heard it.`;
    this.#emit('unheard', `${problem}${nearest === undefined ? '' : ` The nearest queue is "${nearest}".`} ${fix}`);
  }

  backlogCapped(topic: string, asked: number, granted: number): void {
    this.#emit(
      'backlog_capped',
      `The subscription to "${topic}" asked to hold ${asked} messages at once, and was granted ${granted}. ` +
        "Raise the queue's MaxPerSubscriptionBacklog.",
    );
  }

  /** `messagesAtOnce` is the concurrency, times the size of a batch if there are batches. */
  concurrencyCapped(queue: string, messagesAtOnce: number, maxBacklog: number): void {
    this.#emit(
      'concurrency_capped',
      `The consumer of "${queue}" could handle ${messagesAtOnce} messages at once, but its maxBacklog lets it ` +
        `hold only ${maxBacklog}. Raise maxBacklog, within the queue's MaxPerSubscriptionBacklog, or leave it out.`,
    );
  }

  noRetryDelay(queue: string): void {
    this.#emit(
      'no_retry_delay',
      `A message of "${queue}" keeps failing, and the queue would retry it at once, so this consumer waits before ` +
        'each cancel. Give the queue a RetryDelay, and MaxDeliveries to end the retries.',
    );
  }

  reasonNotKept(): void {
    if (this.#saidReasonNotKept) return;
    this.#saidReasonNotKept = true;
    this.#emit(
      'reason_not_kept',
      'This server expires the message, but does not keep the reason given to expire(). Upgrade the server.',
    );
  }

  /** For a name that has been subscribed to, and is no queue's. */
  ifPattern(topic: string): void {
    if (!/^\^|\$$|\.[*+]|\\[.dw]|(?:^|[./])[*#>]$/.test(topic)) return;
    this.#emit(
      'pattern_as_string',
      `"${topic}" looks like a pattern, but a string names exactly one topic. To match many, give a RegExp, such as /^orders/.`,
    );
  }

  resubscribing(topic: string, reason: string): void {
    this.#emit('resubscribing', `The subscription to "${topic}" is interrupted, and will be tried again. ${reason}`);
  }
}
