import type { Client, Outcome, QueueMessage } from '@millrace/client';

type Delivery = QueueMessage<unknown>;

export interface WorkOptions {
  /** Gives nothing to ack, or an error to cancel with. A rejection ends the whole run, and settles nothing. */
  work: (message: Delivery) => Promise<string | undefined>;
  filter: string | undefined;
  concurrency: number;
  /** The most messages to work on. */
  count: number;
  /** Takes no more messages, and lets those in hand finish. */
  stop: AbortSignal;
}

/** Works on a queue's messages, and leases no more of them than it will work on. */
export async function workQueue(
  client: Client,
  queue: string,
  { work, filter, concurrency, count, stop }: WorkOptions,
): Promise<{ acked: number; cancelled: number }> {
  const subscription = await client.subscribe<unknown>(queue, { filter, maxBacklog: Math.min(concurrency, count) });
  // Only a queue grants a backlog. Any other name is a live topic, where a typing mistake would wait for ever.
  if (subscription.maxBacklog === 0) {
    throw new Error(
      `"${queue}" is not a queue. Check its spelling, or serve it with "millrace serve --queue ${queue}".`,
    );
  }
  const tally = { acked: 0, cancelled: 0 };
  const finished: { message: Delivery; failure: string | undefined }[] = [];
  const failures: unknown[] = [];
  const arrived: Delivery[] = [];
  let started = 0;
  let working = 0;
  let unconfirmed = 0;
  let wake = () => {};
  const changed = () => new Promise<void>((resolve) => (wake = resolve));
  const fail = (error: unknown) => {
    failures.push(error);
    wake();
  };
  const taking = () => started < count && !stop.aborted && failures.length === 0;
  stop.addEventListener('abort', () => wake());

  async function receive(): Promise<void> {
    for await (const message of subscription) {
      arrived.push(message);
      wake();
    }
  }

  async function start(message: Delivery): Promise<void> {
    started++;
    working++;
    try {
      finished.push({ message, failure: await work(message) });
    } catch (error) {
      failures.push(error);
    }
    working--;
    wake();
  }

  async function settle(message: Delivery, failure: string | undefined): Promise<void> {
    const succeeded = failure === undefined;
    unconfirmed++;
    tally[succeeded ? 'acked' : 'cancelled']++;
    const outcome = await (succeeded ? message.ack() : message.cancel({ error: failure }));
    const error = succeeded ? ackFailure(message, outcome) : undefined;
    if (error) failures.push(error);
    unconfirmed--;
    wake();
  }

  receive().catch(fail);
  while (taking() || working > 0 || finished.length > 0) {
    if (finished.length > 0) {
      const batch = finished.splice(0);
      // Each ack frees backlog that the server fills at once, and an at-most-once queue never takes a message back.
      const remaining = count - tally.acked - tally.cancelled - batch.length;
      if (remaining > 0 && remaining < subscription.maxBacklog) {
        await subscription.replace({ maxBacklog: remaining }).catch(fail);
      }
      for (const { message, failure } of batch) void settle(message, failure);
    } else if (taking() && working < concurrency && arrived.length > 0) {
      for (const message of arrived.splice(0, Math.min(concurrency - working, count - started))) void start(message);
    } else {
      await changed();
    }
  }
  await subscription.close().catch(fail);
  while (unconfirmed > 0) await changed();
  if (failures.length > 0) throw failures[0];
  return tally;
}

function ackFailure({ bookmark }: Delivery, outcome: Outcome): Error | undefined {
  if (outcome.status === 'refused') return new Error(`The ack of ${bookmark} was refused: ${outcome.error.message}`);
  if (outcome.status === 'unknown') {
    return new Error(`The server did not confirm the ack of ${bookmark} in time, so it may be delivered again.`);
  }
  if (outcome.status === 'lease-lost') {
    process.stderr.write(`The lease on ${bookmark} ended before its ack, so it may be delivered again.\n`);
  }
  return undefined;
}
