import type { QueueSettings } from '@millrace/catalog';
import type { Client, QueueMessage } from '@millrace/client';
import type { Queue } from '@millrace/queue';
import { checkRates } from './check-rates.ts';
import { addQueue } from './plan.ts';
import { type Actor, outcomeOf, type Sending, type Stage, send } from './stage.ts';

const QUEUE = 'paced';
const DAY_MS = 86_400_000;

interface Call {
  id: string;
  /** Its handler always throws. */
  isBad: boolean;
  /** How many times its handler puts it off. */
  deferrals: number;
}

/** Uses a queue with rates and fairness keys: it is paused and resumed, and its messages are batched, put off and replaced. */
export class Paced implements Actor {
  /** A flipped bit may cost the last resume, so `owed` sees to the draining. */
  readonly queues = [];
  private readonly stage: Stage;
  private readonly rules: QueueSettings;
  private readonly calls = new Map<string, Sending & Call>();
  private readonly done = new Set<string>();
  /** From the confirmation of a pause until a resume is asked for. */
  private isPaused = false;

  constructor(stage: Stage) {
    const { plan, world, machine } = stage;
    const { random } = world;
    const rate = (): QueueSettings['rate'] => ({ limit: random.int(2, 5), perMs: random.pick([100, 700]) });
    this.stage = stage;
    this.rules = addQueue(plan.settings, QUEUE, {
      leaseMs: plan.leaseMs,
      leaseGraceMs: random.pick([null, 2000]),
      maxDeliveries: null,
      maxCancels: 1,
      retryDelayMs: null,
      maxRetryDelayMs: null,
      fairnessKey: '/tenant',
      rate: random.chance(0.7) ? rate() : null,
      ratePerKey: random.chance(0.5) ? rate() : null,
      maxBacklogPerKey: random.pick([null, 1, 2]),
    });
    // The clock must not step so far that a message which waits to be replaced falls due.
    plan.clockStepMs = Math.min(plan.clockStepMs, DAY_MS / 100);
    // It insists on replacing each draft, which a journal that other actors have filled would never allow.
    plan.settings.journal.sizeBytesMax = null;
    checkRates(stage, QUEUE, this.rules);
    machine.probe.onLease.push((queue, seq) => queue.name === QUEUE && this.checkLease(queue, seq));
    stage.track(this.work());
    stage.track(stage.connect('caller').then((client) => Promise.all([this.publish(client), this.operate(client)])));
  }

  owed(): string[] {
    if (this.isExcused) return [];
    const owed = [...this.calls.values()].find(
      ({ id, isBad, status }) => status === 'confirmed' && !isBad && !this.done.has(id),
    );
    if (owed) return [`lost: ${owed.id} was never handled`];
    return this.stage.machine.probe.queue(QUEUE)?.contents.members.size
      ? [`not drained: ${QUEUE} holds a message`]
      : [];
  }

  private get isExcused(): boolean {
    return this.stage.machine.flips.costText(QUEUE);
  }

  private checkLease({ leases, contents }: Queue, seq: number): void {
    if (this.isExcused) return;
    if (this.isPaused) this.stage.violate(`delivered while paused: message ${seq}`);
    const held = [...leases.seqs()].filter((other) => contents.fairKeyOf(other) === contents.fairKeyOf(seq));
    if (held.length > (this.rules.maxBacklogPerKey ?? held.length))
      this.stage.violate(`key over its limit: ${held} are leased`);
  }

  private async work(): Promise<void> {
    const { world } = this.stage;
    const client = await this.stage.connect('batcher');
    const handle = async (jobs: QueueMessage<{ id: string }>[]): Promise<void> => {
      const calls = jobs.map(({ data }) => this.calls.get(data.id));
      if (calls.includes(undefined) && !this.isExcused) this.stage.violate('not replaced: a draft went out');
      await world.sleep(world.random.int(0, 80));
      if (calls.some((call) => call?.isBad)) throw new Error('bad');
      for (const [index, call] of calls.entries()) {
        if (call && call.deferrals-- > 0) await jobs[index]!.cancel({ delayMs: 50, attempt: false });
        else if (call) this.done.add(call.id);
      }
    };
    await client.consumeBatch(QUEUE, handle, {
      size: world.random.int(1, 4),
      waitMs: 20,
      concurrency: 2,
      onError: () => {},
    });
  }

  private async publish(client: Client): Promise<void> {
    const { world, plan } = this.stage;
    const { random } = world;
    while (world.nowMs < plan.stormMs) {
      await world.sleep(random.int(1, 200));
      const [id, tenant] = [`call-${this.calls.size}`, random.pick([1, 1, 1, 2, 3])];
      const call: Sending & Call = {
        id,
        isBad: random.chance(0.1),
        deferrals: random.pick([0, 0, 2]),
        status: 'pending',
      };
      this.calls.set(id, call);
      if (random.chance(0.7)) {
        await send(client, QUEUE, { id, tenant }, call);
        continue;
      }
      await this.insist(() => client.publish(QUEUE, { id: 'draft', tenant }, { replaceKey: id, delayMs: DAY_MS }));
      await world.sleep(random.int(0, 300));
      await this.insist(() => client.publish(QUEUE, { id, tenant }, { replaceKey: id }));
      call.status = 'confirmed';
      world.count('work: message replaced');
    }
  }

  private async operate(client: Client): Promise<void> {
    const { world, plan } = this.stage;
    const queue = client.queue(QUEUE);
    while (world.nowMs < plan.stormMs) {
      await world.sleep(world.random.int(100, 1500));
      await this.insist(() => queue.pause());
      this.isPaused = true;
      world.count('work: queue paused');
      await world.sleep(world.random.int(0, 600));
      this.isPaused = false;
      await this.insist(() => queue.resume());
    }
  }

  async audit(): Promise<string[]> {
    const isPaused = this.stage.machine.probe.queue(QUEUE)?.gate.paused;
    return isPaused && !this.isExcused ? ['not resumed: the queue is paused again'] : [];
  }

  private async insist(call: () => Promise<unknown>): Promise<void> {
    while (await call().then(() => false, outcomeOf)) await this.stage.world.sleep(200);
  }
}
