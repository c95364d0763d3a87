import type { Client } from '@millrace/client';
import type { Connection } from '../world/connection.ts';
import { addQueue, addTable } from './plan.ts';
import { type Actor, outcomeOf, type Read, type Sending, type Stage, send } from './stage.ts';

/** The queue lies over the SOW topic, so one publish fills both. */
const TABLE = 'stock';
const QUEUE = 'bulk';

interface Item extends Sending {
  /** Its place in the order of publishing. */
  key: number;
}

interface Purge {
  topic: string;
  /** The items with lower keys were published before it was asked for. */
  end: number;
  /** Its filter matches the keys from this one up. */
  from: number;
  status: Sending['status'];
  count?: number;
}

/** Purges a queue and a SOW topic in several slices, publishes meanwhile, and has a fault strike in the middle. */
export class Purger implements Actor {
  readonly queues = [];
  private readonly stage: Stage;
  private readonly items: Item[] = [];
  private readonly purges: Purge[] = [];
  private connection: Connection | undefined;

  constructor(stage: Stage) {
    const { settings } = stage.plan;
    this.stage = stage;
    addTable(settings, TABLE);
    addQueue(settings, QUEUE, { underlyingTopic: { text: TABLE, regex: false }, defaultPublishTarget: TABLE });
    settings.journal.topics.push({ pattern: { text: TABLE, regex: false }, messageType: 'json' });
    settings.journal.sizeBytesMax = null;
    stage.machine.probe.onRecord.push((record) => {
      if (record.kind === 'receipt' && record.reply.unfinished) stage.world.count('work: slice of a purge or redrive');
    });
    stage.track(this.act());
  }

  async audit(read: Read): Promise<string[]> {
    const violations: string[] = [];
    for (const purge of this.purges) {
      const left = new Set((await read(purge.topic)).map((text) => JSON.parse(text).key as number));
      violations.push(...this.check(purge, left));
    }
    return violations;
  }

  private *check({ topic, from, end, status, count }: Purge, left: Set<number>): Iterable<string> {
    const { flips } = this.stage.machine;
    const isAskedFor = ({ key }: Item): boolean => status !== 'refused' && from <= key && key < end;
    const confirmed = this.items.filter((item) => item.status === 'confirmed');
    for (const item of confirmed) {
      if (!left.has(item.key) && !isAskedFor(item) && !flips.costText(`{"key":${item.key}}`))
        yield `removed without cause: item ${item.key} left ${topic}, whose purge was of ${from} to ${end - 1}`;
    }
    // A damaged batch may have held items that are then not counted, or a slice whose items then come back.
    if (status !== 'confirmed' || flips.costText(TABLE) || flips.costText(QUEUE)) return;
    const asked = this.items.filter(isAskedFor);
    const stayed = asked.find(({ key }) => left.has(key));
    if (stayed) yield `purge undone: item ${stayed.key} is still in ${topic}`;
    const least = confirmed.filter(isAskedFor).length;
    const most = asked.filter((item) => item.status !== 'refused').length;
    if (count! < least || count! > most) yield `miscounted: the purge of ${topic} gave ${count}, not ${least}`;
  }

  private async act(): Promise<void> {
    const { world } = this.stage;
    const { random } = world;
    const client = await this.stage.connect('purger', (connection) => {
      this.connection = connection;
    });
    // Two purges at once each get 256 items with the request and 512 a turn, so these outlast the first commit.
    await Promise.all(Array.from({ length: random.int(800, 1400) }, () => this.publish(client)));
    const purges = [QUEUE, TABLE].map((topic) => this.purge(client, topic, random.pick([0, 5])));
    const isPurging = (): boolean => this.purges.some(({ status }) => status === 'pending');
    world.after(random.int(1, 12), () => this.stage.strike('a purge', isPurging(), this.connection));
    for (let left = random.int(1, 3); left > 0; left--) await this.publish(client);
    await Promise.all(purges);
  }

  private publish(client: Client): Promise<void> {
    const item: Item = { key: this.items.length, status: 'pending' };
    this.items.push(item);
    return send(client, TABLE, { key: item.key }, item);
  }

  private async purge(client: Client, topic: string, from: number): Promise<void> {
    const purge: Purge = { topic, from, end: this.items.length, status: 'pending' };
    this.purges.push(purge);
    try {
      purge.count = (await client.sowDelete(topic, { filter: `/key >= ${from}` })).count;
      purge.status = 'confirmed';
    } catch (error) {
      purge.status = outcomeOf(error);
    }
    this.stage.world.count(`work: purge ${purge.status}`, `of ${purge.count} in ${topic}`);
  }
}
