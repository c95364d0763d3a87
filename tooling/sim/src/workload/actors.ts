import { DeltaReader } from './delta-reader.ts';
import { Flows } from './flows.ts';
import { Jobs } from './jobs/jobs.ts';
import { Joiner } from './joiner.ts';
import { Latecomer } from './latecomer.ts';
import { Ledger } from './ledger.ts';
import { Mender } from './mender.ts';
import { Paced } from './paced.ts';
import { Purger } from './purger.ts';
import { Repeater } from './repeater.ts';
import { Schedules } from './schedules.ts';
import type { Actor, Stage } from './stage.ts';
import { Tenants } from './tenants.ts';
import { Traffic } from './traffic/traffic.ts';

/** Each with its chance of being in a run. A run with them all would be slow, and would meet fewer faults for its cost. */
const ACTORS: [actor: new (stage: Stage) => Actor, chance: number][] = [
  [Jobs, 0.55],
  [Purger, 0.12],
  [DeltaReader, 0.15],
  [Tenants, 0.25],
  [Latecomer, 0.12],
  [Schedules, 0.2],
  [Flows, 0.2],
  [Paced, 0.2],
  [Mender, 0.15],
  [Ledger, 0.15],
  [Repeater, 0.15],
  [Joiner, 0.08],
];

export function drawActors(stage: Stage): Actor[] {
  const { random } = stage.world;
  const actors = ACTORS.filter(([, chance]) => random.chance(chance)).map(([Drawn]) => new Drawn(stage));
  // The journal must have room for a snapshot of every actor's queues, or it would stay full for good.
  const { journal } = stage.plan.settings;
  if (journal.sizeBytesMax !== null) journal.sizeBytesMax *= 1 + actors.length / 2;
  return [new Traffic(stage, actors.length > 0 ? 1 : random.int(1, 3)), ...actors];
}
