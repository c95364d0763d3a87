import { errorMessage, MillraceError } from '@millrace/base';
import type { Client } from '@millrace/client';
import { Machine } from './machine.ts';
import { Storm } from './storm.ts';
import { drawActors } from './workload/actors.ts';
import { drawPlan } from './workload/plan.ts';
import { Stage } from './workload/stage.ts';
import { World } from './world/world.ts';

/** In simulated time: how long the queues have to drain once the faults stop. */
const DRAIN_MS_MAX = 60_000;
const POLL_MS = 500;

interface Result {
  /** It covers every disk write, frame and fault, with its time. */
  traceHash: string;
  counts: Record<string, number>;
  /** The broken promise, and the command that shows it again. */
  failure?: string;
}

/** Runs the product through one seed's workload and faults. `print` receives the trace. */
export async function simulate(seed: number, print?: (line: string) => void): Promise<Result> {
  const world = new World(seed, print);
  let failure: string | undefined;
  try {
    await world.run(story(world));
  } catch (error) {
    if (error instanceof Error) print?.(String((error.cause instanceof Error ? error.cause : error).stack));
    failure = `Seed ${seed} failed: ${errorMessage(error)}\n  Repeat it: npm run sim -- --seed ${seed} --verbose`;
  }
  // The run yields only to microtasks, which would starve signals and a test runner's messages.
  await new Promise((resolve) => setImmediate(resolve));
  return { traceHash: world.traceHash(), counts: world.counts, failure };
}

async function story(world: World): Promise<void> {
  const plan = drawPlan(world.random);
  const machine = new Machine(world, plan);
  const stage = new Stage(world, machine, plan);
  const actors = drawActors(stage);
  await new Storm(world, machine).rage(plan.stormMs, plan.clockStepMs);
  world.trace('the faults stop');

  const owed = (): string[] => actors.flatMap((actor) => actor.owed?.() ?? []);
  const deadlineMs = world.nowMs + DRAIN_MS_MAX;
  while ((stage.busy > 0 || owed().length > 0) && world.nowMs < deadlineMs) await world.sleep(POLL_MS);
  const lost = owed();
  const stuck = stage.busy;

  // What the clients were told must also hold for a server that has only the disk to go by.
  machine.losePower();
  const auditor = await stage.connect('auditor');
  const read = (topic: string): Promise<string[]> => query(auditor, machine, world, topic);
  const queues = actors.flatMap((actor) => actor.queues);
  let waiting: string[] = [];
  for (const endMs = world.nowMs + DRAIN_MS_MAX; world.nowMs < endMs; await world.sleep(POLL_MS)) {
    waiting = (await Promise.all(queues.map(read))).flat();
    if (waiting.length === 0 && stage.busy === 0) break;
  }

  const violations: string[] = [];
  for (const actor of actors) violations.push(...((await actor.audit?.(read)) ?? []));
  violations.push(...lost);
  if (stuck > 0) violations.push(`not drained: ${stuck} calls were never answered`);
  if (waiting.length > 0) violations.push(`not drained: ${waiting[0]} still waits`);
  if (violations.length > 0) throw new Error(violations.slice(0, 3).join('; '));
}

async function query(client: Client, machine: Machine, world: World, topic: string): Promise<string[]> {
  for (let attempt = 1; ; attempt++) {
    try {
      const bodies: string[] = [];
      for await (const { bytes } of client.sow(topic)) bodies.push(Buffer.from(bytes).toString());
      return bodies;
    } catch (error) {
      if (!(error instanceof MillraceError) || attempt === 10) throw error;
      if (error.code === 'journal_damaged') {
        machine.diagnose(error);
        world.spawn(machine.restart());
      }
      await world.sleep(POLL_MS);
    }
  }
}
