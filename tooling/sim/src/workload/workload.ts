import { MillraceError } from '@millrace/protocol';
import { openClient } from '../../../../packages/client/src/open-client.ts';
import type { Client, QueueMessage } from '../../../../packages/client/src/types.ts';
import type { Machine } from '../machine.ts';
import type { Connection } from '../world/connection.ts';
import type { World } from '../world/world.ts';
import { type Body, type Delivery, History, type Publish } from './history.ts';
import { type Plan, type QueueName, SOW_TOPIC } from './plan.ts';

/** Publishers and workers, written against the SDK as an application would be. */
export class Workload {
  readonly history = new History();
  /** Every connection of the worker that reads the at-most-once queue. */
  readonly onceConnections: Connection[] = [];
  private readonly world: World;
  private readonly machine: Machine;
  private readonly plan: Plan;

  constructor(world: World, machine: Machine, plan: Plan) {
    this.world = world;
    this.machine = machine;
    this.plan = plan;
    const { random } = world;
    for (let n = random.int(1, 3); n > 0; n--) this.track(this.publisher(`p${n}`));
    world.spawn(this.worker('w1', ['jobs', 'steps', 'once'], 0));
    world.spawn(this.worker('w2', ['jobs', 'steps', 'results', 'dead'], 0));
    // A late reader leaves old messages for retention to carry forward.
    world.spawn(this.worker('w3', ['audit', 'results'], random.pick([0, plan.stormMs, plan.stormMs])));
  }

  async connect(name: string, onConnection?: (connection: Connection) => void): Promise<Client> {
    const options = { name, heartbeatMs: 1000, timeoutMs: 600_000 };
    const client = await this.retry(() => openClient(this.machine.platform(name, onConnection), 'ws://sim', options));
    client.on('error', (error) => this.world.trace(`${name}: ${error?.code} ${error?.message}`));
    return client;
  }

  private async retry<T>(call: () => Promise<T>): Promise<T> {
    for (;;) {
      try {
        return await call();
      } catch (error) {
        const outages = ['unreachable', 'connection_lost', 'shutting_down'];
        if (!(error instanceof MillraceError && outages.includes(error.code))) throw error;
        await this.world.sleep(100);
      }
    }
  }

  private track(work: Promise<unknown>): void {
    this.history.busy++;
    this.world.spawn(work.then(() => this.history.busy--));
  }

  private async publisher(name: string): Promise<void> {
    const { random } = this.world;
    const client = await this.connect(name);
    const bursts = random.int(4, 10);
    for (let burst = 0, count = 0; burst < bursts; burst++) {
      for (let left = random.int(1, 4); left > 0; left--) {
        const text = random.bytes(random.pick([4, 20, 120])).toString('hex');
        const body = { id: `${name}-${++count}`, key: `${name}-k${random.int(1, 2)}`, text };
        this.track(this.publish(client, random.pick(['jobs', 'jobs', 'steps', 'once', SOW_TOPIC]), body));
      }
      await this.world.sleep(random.int(0, (2 * this.plan.stormMs) / bursts));
    }
  }

  private async publish(client: Client, topic: string, body: Body): Promise<void> {
    const publish: Publish = { topic, body, startedMs: this.world.nowMs, status: 'pending' };
    this.history.publishes.set(body.id, publish);
    try {
      publish.bookmark = (await client.publish(topic, body)).bookmark;
      publish.status = 'confirmed';
    } catch (error) {
      if (!(error instanceof MillraceError)) throw error;
      if (error.outcome !== 'unknown' && error.code !== 'storage_full' && error.code !== 'overtaken') throw error;
      publish.status = error.outcome;
    }
    this.world.count(`work: publish ${publish.status}`, `${body.id} to ${topic} as ${publish.bookmark}`);
  }

  private async worker(name: string, queues: QueueName[], startMs: number): Promise<void> {
    const { world } = this;
    let connection: Connection;
    await world.sleep(startMs);
    const client = await this.connect(name, (opened) => {
      connection = opened;
      if (queues.includes('once')) this.onceConnections.push(opened);
    });
    const read = async (queue: QueueName): Promise<void> => {
      const maxBacklog = world.random.pick([1, 3, 20]);
      for await (const message of await this.retry(() => client.subscribe<Body>(queue, { maxBacklog }))) {
        const text = Buffer.from(message.bytes).toString();
        const id = /"id":"(.*?)"/.exec(text)?.[1] ?? text;
        const { bookmark } = message;
        const delivery: Delivery = { queue, text, id, bookmark, connection, sentMs: connection.frameSentMs };
        this.history.deliveries.push(delivery);
        world.count('work: delivery', `${id} from ${queue} to ${name} as ${bookmark}`);
        this.track(this.handle(message, delivery));
      }
      throw new Error(`subscription ended: ${name} no longer reads ${queue}`);
    };
    await Promise.all(queues.map(read));
  }

  private async handle(message: QueueMessage<Body>, delivery: Delivery): Promise<void> {
    const { world } = this;
    const { random } = world;
    const { queue, id } = delivery;
    await world.sleep(random.chance(0.05) ? this.plan.leaseMs + 50 : random.pick([0, 0, 3, 40]));
    let action: Delivery['action'] = queue !== 'once' && random.chance(0.15) ? 'cancel' : 'ack';
    if (queue === 'jobs' && random.chance(0.08)) action = 'expire';
    delivery.action = action;
    delivery.actedMs = world.nowMs;
    const output = queue === 'steps' && action === 'ack' && this.history.publishes.get(id);
    const { status } = await (output
      ? message.ack({ publish: [{ topic: 'results', data: output.body }] })
      : message[action]());
    delivery.answeredMs = world.nowMs;
    if (status === 'done' && action === 'ack') delivery.ackConfirmedMs = world.nowMs;
    world.count(`work: ${output ? 'ack-and-publish' : action} ${status}`, `${id} in ${queue}`);
  }
}
