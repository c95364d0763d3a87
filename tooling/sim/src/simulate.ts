import { errorMessage, MillraceError } from '@millrace/protocol';
import type { Client } from '../../../packages/client/src/types.ts';
import { checkContent, checkDeliveries, checkTable, findOwed } from './checks.ts';
import { Machine } from './machine.ts';
import { Storm } from './storm.ts';
import { drawPlan, QUEUES, SOW_TOPIC } from './workload/plan.ts';
import { Workload } from './workload/workload.ts';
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
  const workload = new Workload(world, machine, plan);
  const { history } = workload;
  const { flips } = machine;
  await new Storm(world, machine).rage(plan.stormMs);
  world.trace('the faults stop');

  const owed = () => {
    const ends = workload.onceConnections.map(({ serverEndedMs }) => serverEndedMs).filter(Number.isFinite);
    return findOwed(history, Math.max(-1, ...ends));
  };
  const deadlineMs = world.nowMs + DRAIN_MS_MAX;
  const unfinished = (): boolean => history.busy > 0 || owed().some(({ id }) => !flips.costMessage(id));
  while (unfinished() && world.nowMs < deadlineMs) await world.sleep(POLL_MS);
  const lost = owed();
  const stuck = history.busy;

  // What the clients were told must also hold for a server that has only the disk to go by.
  machine.losePower();
  const auditor = await workload.connect('auditor');
  const read = (topic: string): Promise<string[]> => query(auditor, machine, world, topic);
  let waiting: string[] = [];
  for (const endMs = world.nowMs + DRAIN_MS_MAX; world.nowMs < endMs; await world.sleep(POLL_MS)) {
    waiting = (await Promise.all(QUEUES.map(read))).flat();
    if (waiting.length === 0 && history.busy === 0) break;
  }
  const records = await read(SOW_TOPIC);

  const violations = [
    ...checkContent(history),
    ...checkDeliveries(history, flips, plan.leaseMs),
    ...lost
      .filter(({ id }) => !flips.costMessage(id))
      .map(({ id, queue }) => `lost: ${id} never came through ${queue}`),
    ...checkTable(history, flips, records),
  ];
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
