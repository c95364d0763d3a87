import type { Ranges } from '@millrace/protocol';
import type { Queue } from './queue.ts';
import type { Subscriber } from './subscriber.ts';

/** The hold of one subscriber on messages that went out together, so that a message needs no object of its own. */
export class Lease {
  readonly queue: Queue;
  readonly holder: Subscriber;
  readonly token: number;
  /** Every message that it ever covered. `LeaseTable.held` says which it still does. */
  ranges: Ranges = [];
  size = 0;
  /** The count of all that its holder's instance holds from this queue. */
  tally!: { size: number };
  /** It only names the delivery of a barrier, and holds nothing. */
  barrier = false;
  /** On the monotonic clock. It is set when the messages are sent. */
  deadlineMs = Number.POSITIVE_INFINITY;
  /** While its period runs: its neighbours in the order of deadlines. */
  earlier: Lease | undefined;
  later: Lease | undefined;

  constructor(queue: Queue, holder: Subscriber, token: number) {
    this.queue = queue;
    this.holder = holder;
    this.token = token;
  }
}
