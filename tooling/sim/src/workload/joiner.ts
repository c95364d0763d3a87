import type { ViewSettings } from '@millrace/catalog';
import type { Client } from '@millrace/client';
import { addQueue, addTable } from './plan.ts';
import { type Actor, type Read, type Stage, send } from './stage.ts';

const [ORDERS, CUSTOMERS, JOINED, TOTAL] = ['orders', 'customers', 'ranked', 'rank-sum'];
/** Nobody consumes these. One holds each change to the customer, and the other each update of the total. */
const [CHANGES, UPDATES] = ['rank-changes', 'rank-sums'];
/** A change that touches this many rows is carried out in slices. */
const SLICED_ORDERS = 1100;

/** Changes one customer, whose orders a view joins and another sums. A queue over the sum must get each total once. */
export class Joiner implements Actor {
  readonly queues = [];
  private readonly stage: Stage;

  constructor(stage: Stage) {
    const { world, machine, plan } = stage;
    const { settings } = plan;
    this.stage = stage;
    for (const name of [ORDERS, CUSTOMERS]) addTable(settings, name);
    settings.views.push(
      view(JOINED, [ORDERS, CUSTOMERS], [`[${ORDERS}]./key`, `[${CUSTOMERS}]./rank`], {
        joins: [`[${ORDERS}]./customer = [${CUSTOMERS}]./key`],
        grouping: [`[${ORDERS}]./key`],
      }),
      view(TOTAL, [JOINED], ['SUM(/rank) AS /sum']),
    );
    settings.journal.topics.push({ pattern: { text: CUSTOMERS, regex: false }, messageType: 'json' });
    addQueue(settings, CHANGES, {
      underlyingTopic: { text: CUSTOMERS, regex: false },
      defaultPublishTarget: CUSTOMERS,
    });
    addQueue(settings, UPDATES, { underlyingTopic: { text: TOTAL, regex: false }, defaultPublishTarget: TOTAL });
    settings.journal.sizeBytesMax = null;
    const orders = world.random.chance(0.4) ? SLICED_ORDERS : world.random.int(1, 20);
    machine.probe.onRecord.push((record) => {
      if (record.kind === 'messages' && record.topic === CUSTOMERS && world.random.chance(0.25))
        world.after(0, () => stage.strike('a fan-out', orders === SLICED_ORDERS));
    });
    stage.track(this.act(orders));
  }

  async audit(read: Read): Promise<string[]> {
    const { flips } = this.stage.machine;
    const field = async (topic: string, name: string): Promise<number[]> =>
      (await read(topic)).flatMap((text) => JSON.parse(text)[name] || []);
    const orders = (await read(ORDERS)).length;
    const due = (await field(CHANGES, 'rank')).flatMap((rank) => rank * orders || []);
    const [stored, present] = [await field(UPDATES, 'sum'), await field(TOTAL, 'sum')];
    if ([ORDERS, CUSTOMERS, TOTAL].some((topic) => flips.costText(topic))) return [];
    if (`${stored}` === `${due}` && present[0] === due.at(-1)) return [];
    return [`wrong view: its totals were [${stored}] and it holds [${present}], but the changes give [${due}]`];
  }

  private async act(orders: number): Promise<void> {
    const { world, plan } = this.stage;
    const client = await this.stage.connect('joiner');
    await Promise.all(Array.from({ length: orders }, (_, key) => publish(client, ORDERS, { key, customer: 1 })));
    for (let rank = 0, left = 3; left > 0; left--) {
      const change = () => publish(client, CUSTOMERS, { key: 1, rank: ++rank });
      await Promise.all(Array.from({ length: world.random.int(1, 2) }, change));
      await world.sleep(world.random.int(0, plan.stormMs / 3));
    }
  }
}

/** The check goes by what was stored, so it needs no outcome. */
function publish(client: Client, topic: string, body: unknown): Promise<void> {
  return send(client, topic, body, { status: 'pending' });
}

function view(name: string, from: string[], projection: string[], rest: Partial<ViewSettings> = {}): ViewSettings {
  const sources = from.map((source) => ({ name: source, messageType: 'json' as const }));
  return { name, messageType: 'json', sources, joins: [], projection, grouping: [], filter: null, ...rest };
}
