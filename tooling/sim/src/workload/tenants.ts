import type { Client, QueueSpec } from '@millrace/client';
import { type Actor, outcomeOf, type Read, type Stage } from './stage.ts';

const NAMES = ['acme', 'bolt'];

interface Order {
  id: string;
  /** What must become of it, going by the calls that were confirmed. */
  fate: 'waits' | 'filtered' | 'deleted' | 'taken';
}

interface Tenant {
  readonly name: string;
  /** Undefined while there is no such queue. */
  spec: QueueSpec | undefined;
  readonly orders: Order[];
  /** A call's outcome is unknown, so nothing more is done or promised. */
  unsure: boolean;
}

/** Defines, changes, uses and deletes queues from code, one call at a time for each. */
export class Tenants implements Actor {
  readonly queues = [];
  private readonly stage: Stage;
  private readonly tenants: Tenant[] = NAMES.map((name) => ({ name, spec: undefined, orders: [], unsure: false }));
  private client: Client | undefined;

  constructor(stage: Stage) {
    this.stage = stage;
    stage.track(
      stage.connect('tenants').then((client) => {
        this.client = client;
        return Promise.all(this.tenants.map((tenant) => this.act(client, tenant)));
      }),
    );
  }

  async audit(read: Read): Promise<string[]> {
    const violations: string[] = [];
    for (const tenant of this.tenants.filter((each) => !this.isExcused(each))) {
      const { name, spec, orders } = tenant;
      const stored = this.stage.machine.probe.queue(name);
      if (Boolean(stored) !== Boolean(spec))
        violations.push(`wrong catalogue: ${name} is ${spec ? 'missing' : 'still there'}`);
      if (!stored || !spec) continue;
      const actual = await this.stage.retry(() => this.client!.queue(name).spec());
      const wrong = Object.entries(spec).find(([key, value]) => actual[key as keyof QueueSpec] !== value);
      if (wrong) violations.push(`wrong catalogue: ${name} has lost its ${wrong[0]}`);
      const waiting = new Set((await read(name)).map((text) => JSON.parse(text).id as string));
      // That read may be the first to meet a flipped bit.
      for (const { id, fate } of this.isExcused(tenant) ? [] : orders) {
        if (fate === 'waits' && !waiting.has(id)) violations.push(`lost: ${id} is not in ${name}`);
        if (fate !== 'waits' && waiting.has(id)) violations.push(`came back: ${id} was ${fate}, and is in ${name}`);
      }
    }
    return violations;
  }

  private isExcused({ name, unsure }: Tenant): boolean {
    return unsure || this.stage.machine.flips.costText(name);
  }

  private async act(client: Client, tenant: Tenant): Promise<void> {
    const { world, plan } = this.stage;
    while (world.nowMs < plan.stormMs && !this.isExcused(tenant)) {
      await world.sleep(world.random.int(1, 120));
      try {
        await this.step(client, tenant);
      } catch (error) {
        if (!this.isExcused(tenant) && outcomeOf(error) === 'unknown') tenant.unsure = true;
      }
    }
  }

  private async step(client: Client, tenant: Tenant): Promise<void> {
    const { world } = this.stage;
    const { random } = world;
    const { name, spec, orders } = tenant;
    const waiting = orders.filter(({ fate }) => fate === 'waits');
    const action = spec ? random.pick(['publish', 'publish', 'publish', 'take', 'define', 'delete']) : 'define';
    if (action === 'define') {
      const next: QueueSpec = {
        filter: random.pick([null, '/size > 1']),
        priority: random.pick([null, '/size']),
        orderingKey: random.pick([null, '/size']),
        maxDeliveries: random.int(1, 9),
        // Moving the start would bring in what an earlier filter passed over, so it is chosen once.
        recoveryPoint: spec?.recoveryPoint ?? random.pick(['now', 'epoch']),
      };
      await client.defineQueue(name, next);
      tenant.spec = next;
      world.count(spec ? 'work: queue changed' : 'work: queue defined');
    } else if (action === 'publish') {
      const body = { id: `${name}-${orders.length}`, size: random.int(1, 3) };
      await client.queue(name).publish(body);
      orders.push({ id: body.id, fate: spec!.filter && body.size <= 1 ? 'filtered' : 'waits' });
    } else if (action === 'take' && waiting[0]) {
      await client.sowDelete(name, { filter: `/id = '${waiting[0].id}'` });
      waiting[0].fate = 'taken';
    } else if (action === 'delete') {
      await client.queue(name).delete({ force: waiting.length > 0 });
      tenant.spec = undefined;
      for (const order of waiting) order.fate = 'deleted';
      world.count('work: queue deleted');
    }
  }
}
