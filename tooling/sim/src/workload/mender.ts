import type { Client } from '@millrace/client';
import { addQueue } from './plan.ts';
import { type Actor, outcomeOf, type Stage } from './stage.ts';

const QUEUE = 'mended';
/** Longer than any step of the clock, so that only `runNow` ends a delay. */
const DELAY_MS = 30 * 86_400_000;

interface Chore {
  readonly id: string;
  readonly bookmark: string;
  /** What must become of it, going by the calls that were confirmed. */
  state: 'waiting' | 'delayed' | 'removed';
  lastError: string | null;
}

/** Fails, hastens and removes messages one call at a time, and lists them after the last power cut. */
export class Mender implements Actor {
  readonly queues = [];
  private readonly stage: Stage;
  private readonly chores: Chore[] = [];
  private client: Client | undefined;
  /** A call's outcome is unknown, so nothing more is done or promised. */
  private unsure = false;

  constructor(stage: Stage) {
    this.stage = stage;
    addQueue(stage.plan.settings, QUEUE, { leaseMs: null, maxDeliveries: null });
    stage.track(this.act());
  }

  async audit(): Promise<string[]> {
    if (this.isExcused) return [];
    const listed: string[] = [];
    try {
      for await (const { bookmark, state, lastError } of this.client!.queue(QUEUE).messages()) {
        listed.push(`${bookmark} ${state} ${state === 'delayed' ? lastError : ''}`);
      }
    } catch (error) {
      if (!this.stage.machine.flips.any) throw error;
      return [];
    }
    const expected = this.chores
      .filter(({ state }) => state !== 'removed')
      .map(({ bookmark, state, lastError }) => `${bookmark} ${state} ${state === 'delayed' ? lastError : ''}`);
    return this.isExcused || String(listed) === String(expected)
      ? []
      : [`wrongly mended: ${listed} in place of ${expected}`];
  }

  private get isExcused(): boolean {
    return this.unsure || this.stage.machine.flips.costText(QUEUE);
  }

  private async act(): Promise<void> {
    const { world, plan } = this.stage;
    this.client = await this.stage.connect('mender');
    while (world.nowMs < plan.stormMs && !this.isExcused) {
      await world.sleep(world.random.int(1, 100));
      try {
        await this.step(this.client);
      } catch (error) {
        if (!this.isExcused && outcomeOf(error) === 'unknown') this.unsure = true;
      }
    }
  }

  private async step(client: Client): Promise<void> {
    const { world } = this.stage;
    const { random } = world;
    const queue = client.queue(QUEUE);
    const present = this.chores.filter(({ state }) => state !== 'removed');
    const action = present.length === 0 ? 'publish' : random.pick(['publish', 'publish', 'fail', 'runNow', 'remove']);
    if (action === 'publish') {
      const id = `chore-${this.chores.length}`;
      const delayMs = random.pick([0, DELAY_MS]);
      const { bookmark } = await queue.publish({ id }, { delayMs });
      this.chores.push({ id, bookmark, state: delayMs ? 'delayed' : 'waiting', lastError: null });
      return;
    }
    const chore = random.pick(present);
    if (action === 'fail') return this.fail(client, chore);
    const which = random.pick([{ bookmarks: [chore.bookmark] }, { filter: `/id = '${chore.id}'` }]);
    const { count } = await (action === 'remove' ? queue.remove(which) : queue.runNow(which));
    if (count !== Number(action === 'remove' || chore.state === 'delayed') && !this.isExcused) {
      this.stage.violate(`wrongly mended: ${action} counted ${count} of ${chore.id}, which was ${chore.state}`);
    }
    chore.state = action === 'remove' ? 'removed' : 'waiting';
    world.count(`work: ${action}`);
  }

  private async fail(client: Client, chore: Chore): Promise<void> {
    if (chore.state !== 'waiting') return;
    const subscription = await client.subscribe(QUEUE, { filter: `/id = '${chore.id}'`, maxBacklog: 1 });
    const arrival = subscription[Symbol.asyncIterator]().next();
    // A flipped bit may have cost the message.
    const job = (await Promise.race([arrival, this.stage.world.sleep(5000)]))?.value;
    const error = `error ${this.stage.world.random.int(1, 3)}`;
    const outcome = await job?.cancel({ delayMs: DELAY_MS, error });
    await subscription.close();
    if (outcome?.status === 'done') Object.assign(chore, { state: 'delayed', lastError: error });
    else if (outcome?.status === 'unknown') this.unsure = true;
  }
}
