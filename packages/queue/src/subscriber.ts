import { type Ranges, SmallMap } from '@millrace/protocol';
import type { Selector } from './lane.ts';
import type { Lease } from './lease.ts';
import type { Queue } from './queue.ts';

/** One connection. Its subscribers share this object, and leases are told apart by its identity. */
export interface Client {
  readonly name: string;
  /** In a cluster, the instance that it is connected to. Each has a `maxBacklog` of its own. */
  readonly instance?: string;
}

/** Where a subscriber's effects go. No method may call back into the engine. */
export interface Sink {
  /** While false, nothing is delivered. Call `QueueEngine.wake` when it turns true. */
  readonly ready: boolean;
  deliver(lease: Lease, seq: number, deliveryCount: number): void;
  /** These messages are no longer held under the lease, though its holder did not give them up. */
  lost(lease: Lease, ranges: Ranges): void;
}

/** A subscription to any number of queues, with one backlog across them all. */
export class Subscriber {
  readonly client: Client;
  readonly sink: Sink;
  queues: readonly Queue[] = [];
  /** Its filter on each of its queues, if it has one there. */
  selectorFor: (queue: Queue) => Selector | undefined = () => undefined;
  requestedBacklog = 1;
  /** The number of messages that it holds. After a replace this may exceed `backlog`, or stem from other queues. */
  leased = 0;
  backlog = 1;
  /** The last message that it was given is a suspect, which it must hold alone. */
  isolating = false;
  readonly leases = new SmallMap<Lease, Lease>();

  constructor(client: Client, sink: Sink) {
    this.client = client;
    this.sink = sink;
  }

  get hasRoom(): boolean {
    return this.leased < (this.isolating ? 1 : this.backlog) && this.sink.ready;
  }

  grantBacklog(): void {
    this.backlog = this.queues.reduce(
      (backlog, queue) => Math.min(backlog, queue.rules.maxPerSubscriptionBacklog),
      this.requestedBacklog,
    );
  }
}
