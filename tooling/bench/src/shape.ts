/** What a workload asks of a system. */
export interface Shape {
  queues: number;
  /**
   * `publisher`: each message is sent to one queue, by its id. `copy`: every queue gets every message. `content`: as
   * `publisher`, but a server that can filter has one queue, and each consumer chooses from it by the message's region.
   */
  routing: 'publisher' | 'copy' | 'content';
  /** Connections. Publishers share 1,000 unconfirmed messages. Consumers share one queue, or have several dealt out. */
  publishers: number;
  consumers: number;
  /** Of each consumer, on each of its queues. */
  backlog: number;
  bodyBytes: number;
  /** Each publisher awaits each publish, and a consumer's backlog is the concurrency of its handler. */
  isOrdinary?: boolean;
}

export const STANDARD: Shape = {
  queues: 1,
  routing: 'publisher',
  publishers: 1,
  consumers: 1,
  backlog: 1000,
  bodyBytes: 256,
};

/** The first queue. */
export const QUEUE = 'bench';
/** What feeds the queues when the routing is `copy`. */
export const TOPIC = 'bench-topic';

export function queueNames({ queues }: Shape): string[] {
  return Array.from({ length: queues }, (_, index) => (index === 0 ? QUEUE : `${QUEUE}-${index}`));
}

/** The queues of a flow's steps, in order. A request goes to the first. */
export const STEP_QUEUES = ['first', 'second', 'third'] as const;
