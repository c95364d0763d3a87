import type { Flips } from '../../flips.ts';
import { QUEUES, type QueueName, SOW_TOPIC } from '../plan.ts';
import type { Body, Delivery, History } from './history.ts';

/** The topic that publishers send to, for each queue that a message may come out of. */
const SOURCES: Record<QueueName, string> = {
  jobs: 'jobs',
  audit: 'jobs',
  dead: 'jobs',
  steps: 'steps',
  results: 'steps',
  once: 'once',
};

/** Nothing is delivered that was not published, or in another form. No fault excuses this. */
export function* checkContent({ publishes, deliveries }: History): Iterable<string> {
  for (const { queue, id, text } of deliveries) {
    const publish = publishes.get(id);
    if (publish?.topic !== SOURCES[queue]) yield `never published: ${queue} delivered ${text}`;
    else if (text !== JSON.stringify(publish.body)) yield `altered: ${queue} delivered ${id} as ${text}`;
  }
}

/** What may and may not happen to one message in one queue. */
export function* checkDeliveries(history: History, flips: Flips, leaseMs: number): Iterable<string> {
  for (const { body, status, bookmark, topic, startedMs } of history.publishes.values()) {
    const { id } = body;
    const all = history.deliveries.filter((delivery) => delivery.id === id).sort((a, b) => a.sentMs - b.sentMs);
    const damaged = flips.costMessage(id);
    if (status === 'refused' && all.length > 0 && !damaged) yield `refused but stored: ${id}`;
    for (const queue of QUEUES) {
      const seen = all.filter((delivery) => delivery.queue === queue);
      const bookmarks = new Set(seen.map((delivery) => delivery.bookmark));
      if (bookmark && topic === queue) bookmarks.add(bookmark);
      if (bookmarks.size > 1 && !damaged) yield `stored twice: ${id} is in ${queue} as ${[...bookmarks].join(' and ')}`;
      // An ack for a message that has gone is confirmed with no record of its own. It rests on the batch of the first
      // ack, or of the cancel or expiry that made a dead letter of the message.
      const isDead = all.some((delivery) => delivery.queue === 'dead');
      const ackDamaged = seen.some(
        ({ action, actedMs, answeredMs }) =>
          (action === 'ack' || (action !== undefined && isDead)) && flips.costRecord(actedMs!, answeredMs ?? Infinity),
      );
      for (const [index, later] of seen.entries()) {
        for (const earlier of seen.slice(0, index)) {
          if (earlier.bookmark !== later.bookmark) continue;
          const { actedMs = Infinity, ackConfirmedMs = Infinity, sentMs } = earlier;
          const times = `${id} left ${queue} at ${sentMs} and at ${later.sentMs} ms`;
          if (queue === 'once') {
            if (!flips.costRecord(startedMs, sentMs)) yield `at-most-once repeated: ${times}`;
          } else if (later.sentMs > ackConfirmedMs && !ackDamaged) {
            yield `ack undone: ${times}, though an ack was confirmed at ${ackConfirmedMs}`;
          } else if (later.sentMs < Math.min(actedMs, sentMs + leaseMs, earlier.connection.serverEndedMs)) {
            yield `two live leases: ${times}`;
          }
        }
      }
    }
  }
}

/**
 * The messages that are known to be stored, and have not come to their end. One in the at-most-once queue may have gone
 * down with a connection, so it is owed only if it was published after `onceBrokenMs`.
 */
export function findOwed({ publishes, deliveries }: History, onceBrokenMs: number): { id: string; queue: QueueName }[] {
  const owed: { id: string; queue: QueueName }[] = [];
  for (const { body, status, topic, startedMs } of publishes.values()) {
    const { id } = body;
    const seen = deliveries.filter((delivery) => delivery.id === id);
    if (status !== 'confirmed' && seen.length === 0) continue;
    const inQueue = (queue: QueueName): Delivery[] => seen.filter((delivery) => delivery.queue === queue);
    const needAck = (queue: QueueName): void => {
      if (!inQueue(queue).some(({ action }) => action === 'ack')) owed.push({ id, queue });
    };
    if (topic === 'jobs') {
      needAck('audit');
      needAck(inQueue('dead').length > 0 ? 'dead' : 'jobs');
    }
    if (topic === 'steps') needAck('results');
    if (topic === 'once' && startedMs > onceBrokenMs) needAck('once');
  }
  return owed;
}

/** Each key holds its last confirmed record, or a later one whose outcome is unknown. A key has one publisher. */
export function* checkTable({ publishes }: History, flips: Flips, records: readonly string[]): Iterable<string> {
  const updates = [...publishes.values()].filter(({ topic, status }) => topic === SOW_TOPIC && status !== 'refused');
  const held = records.map((text) => updates.find(({ body }) => JSON.stringify(body) === text)?.body);
  if (held.includes(undefined)) yield `altered: ${SOW_TOPIC} holds ${records[held.indexOf(undefined)]}`;
  for (const key of new Set(updates.map(({ body }) => body.key))) {
    const versions = updates.filter(({ body }) => body.key === key);
    const bodies = held.filter((body): body is Body => body?.key === key);
    if (bodies.length > 1) yield `stored twice: ${SOW_TOPIC} has ${bodies.length} records of ${key}`;
    const missing = versions.slice(versions.findIndex(({ body }) => body === bodies[0]) + 1);
    const last = missing.filter(({ status }) => status === 'confirmed').at(-1);
    if (last && !flips.costMessage(last.body.id))
      yield `lost: ${SOW_TOPIC} holds ${bodies[0]?.id}, not ${last.body.id}`;
  }
}
