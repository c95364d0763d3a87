import { MillraceError, parseBookmark } from '@millrace/base';
import { type Client, JobFailedError, type QueueMessage } from '@millrace/client';
import { addQueue } from './plan.ts';
import { type Actor, outcomeOf, type Stage } from './stage.ts';

/** `proof` is a second queue over `render`, which gives no result. */
const QUEUE_NAMES = ['render', 'proof', 'bind'];

interface Step {
  readonly id: string;
  readonly topic: 'render' | 'bind';
  readonly parts: Step[];
  /** Its worker gives up on it. */
  readonly fails: boolean;
  /** What each run has returned. They all differ, so a result says which run was acked. */
  readonly returned: string[];
  /** What each run was given by `results()`. */
  readonly given: unknown[][];
  bookmark?: string;
  /** What a client has been told: its result, or why it failed. */
  told?: string;
  /** A purge may have reached it. */
  isPurged?: boolean;
}

/** Publishes flows, works them and awaits every result. */
export class Flows implements Actor {
  readonly queues = QUEUE_NAMES;
  private readonly stage: Stage;
  private readonly steps = new Map<string, Step>();
  private readonly bySeq = new Map<number, Step>();
  private client: Client | undefined;

  constructor(stage: Stage) {
    const { plan, world, machine } = stage;
    this.stage = stage;
    const rules = { leaseMs: plan.leaseMs, maxDeliveries: null, retryDelayMs: null, maxRetryDelayMs: null };
    const { underlyingTopic } = addQueue(plan.settings, 'render', rules);
    addQueue(plan.settings, 'proof', { ...rules, underlyingTopic, defaultPublishTarget: 'render' });
    addQueue(plan.settings, 'bind', { ...rules, fairnessKey: world.random.pick([null, '/id']) });
    // Results are kept for the whole run, and would fill a small journal for good.
    plan.settings.journal.sizeBytesMax = null;
    machine.probe.onLease.push((queue, seq) => this.checkLease(queue.name, seq));
    stage.track(this.work());
    stage.track(this.publish());
  }

  owed(): string[] {
    const held = QUEUE_NAMES.find((name) => this.stage.machine.probe.queue(name)?.contents.members.size);
    return held ? [`not drained: ${held} still holds a step of a flow`] : [];
  }

  async audit(): Promise<string[]> {
    const violations: string[] = [];
    for (const step of this.steps.values()) {
      const { id, parts, told, returned, given, bookmark } = step;
      if (!bookmark) continue;
      const kept = await this.ask(step);
      if (this.isExcused) return [];
      const failedPart = parts.find((part) => part.told?.startsWith('failed'));
      if (kept !== told) violations.push(`result changed: ${id} gave ${told}, and now gives ${kept}`);
      const isRightlyFailed = kept.startsWith('failed') && mayFail(step);
      if (!returned.includes(kept) && !isRightlyFailed) violations.push(`no result: ${id} gives ${kept}`);
      if (failedPart && (given.length > 0 || kept !== 'failed dependency_failed')) {
        violations.push(`ran before its parts: ${id} gives ${kept}, though ${failedPart.id} failed`);
      }
      const wrong = given.find((results) => String(results) !== String(parts.map((part) => part.told)));
      if (wrong && !failedPart) violations.push(`ran before its parts: ${id} was given ${wrong}`);
    }
    const { flows } = this.stage.machine.probe.state!.jobs;
    if (flows.save() || flows.live.size > 0) violations.push('leaked: a flow is remembered after its end');
    return violations;
  }

  private get isExcused(): boolean {
    return QUEUE_NAMES.some((name) => this.stage.machine.flips.costText(name));
  }

  private checkLease(name: string, seq: number): void {
    const step = QUEUE_NAMES.includes(name) && !this.isExcused ? this.bySeq.get(seq) : undefined;
    if (!step) return;
    const { probe } = this.stage.machine;
    if (step.told && name === step.topic) this.stage.violate(`result without its ack: ${step.id} goes out again`);
    const isHeld = (part: Step): boolean =>
      QUEUE_NAMES.some((queue) => probe.queue(queue)!.contents.members.has(parseBookmark(part.bookmark!)!.seq));
    if (step.parts.some(isHeld)) this.stage.violate(`ran before its parts: ${step.id} goes out`);
  }

  private async work(): Promise<void> {
    const { world } = this.stage;
    const client = await this.stage.connect('binder');
    const options = { concurrency: 3, onError: (): void => {} };
    const handle = async (job: QueueMessage<{ id: string }>): Promise<unknown> => {
      const step = this.steps.get(job.data.id)!;
      if (step.parts.length > 0) step.given.push(await job.results().catch((error) => this.giveUp(job, error)));
      await job.progress(step.returned.length);
      await world.sleep(world.random.int(0, 60));
      if (step.fails) return job.expire({ error: 'unfit' });
      step.returned.push(`${step.id} run ${step.returned.length}`);
      return step.returned.at(-1);
    };
    for (const name of ['render', 'bind']) await client.consume(name, handle, options);
    await client.consume('proof', () => world.sleep(world.random.int(0, 200)), options);
  }

  /** A result that a flipped bit has cost never comes back. */
  private async giveUp(job: QueueMessage<unknown>, error: unknown): Promise<never> {
    if (this.isExcused) await job.expire();
    throw error;
  }

  private async publish(): Promise<void> {
    const { world, plan } = this.stage;
    const { random } = world;
    const client = await this.stage.connect('author');
    this.client = client;
    while (world.nowMs < plan.stormMs) {
      await world.sleep(random.int(1, 400));
      const pages = Array.from({ length: random.int(1, 3) }, () => this.newStep('render', []));
      const book = this.newStep('bind', pages);
      const flow = [...pages, book, this.newStep('bind', [book, pages[0]!])];
      const entries = flow.map(({ id, topic, parts }) => {
        return { topic, data: { id }, keepResult: true, after: parts.map((part) => flow.indexOf(part)) };
      });
      try {
        const published = await client.publishAll(entries);
        for (const [index, step] of flow.entries()) this.follow(step, published[index]!.bookmark!);
        world.count('work: flow');
        pages[0]!.isPurged = random.chance(0.1);
        if (pages[0]!.isPurged) await client.sowDelete('render', { filter: `/id = '${pages[0]!.id}'` });
      } catch (error) {
        outcomeOf(error);
      }
    }
  }

  private newStep(topic: Step['topic'], parts: Step[]): Step {
    const id = `step-${this.steps.size}`;
    const step = { id, topic, parts, fails: this.stage.world.random.chance(0.08), returned: [], given: [] };
    this.steps.set(id, step);
    return step;
  }

  private follow(step: Step, bookmark: string): void {
    step.bookmark = bookmark;
    this.bySeq.set(parseBookmark(bookmark)!.seq, step);
    this.stage.track(this.ask(step).then((told) => Object.assign(step, { told })));
  }

  private async ask({ topic, bookmark }: Step): Promise<string> {
    try {
      return String(await this.client!.queue(topic).result(bookmark!));
    } catch (error) {
      if (!(error instanceof MillraceError)) throw error;
      if (!(error instanceof JobFailedError)) return error.code;
      this.stage.world.count(`work: job failed by ${error.reason}`);
      return `failed ${error.reason}`;
    }
  }
}

function mayFail({ fails, isPurged, parts }: Step): boolean {
  return fails || isPurged === true || parts.some(mayFail);
}
