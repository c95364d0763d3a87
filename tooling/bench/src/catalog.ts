import { cluster } from './scenarios/cluster.ts';
import { deepDrain } from './scenarios/deep-drain.ts';
import { backfill, tenants } from './scenarios/definitions.ts';
import { fairKeys } from './scenarios/fair-keys.ts';
import { deepPriority, idleQueues, manyFilters, widePattern } from './scenarios/growing-costs.ts';
import { largeSteps } from './scenarios/large-steps.ts';
import { halfPeak, latency } from './scenarios/latency.ts';
import { memory } from './scenarios/memory.ts';
import { overhead } from './scenarios/overhead.ts';
import { flowParts, results } from './scenarios/results.ts';
import { flow, request } from './scenarios/round-trips.ts';
import type { Scenario } from './scenarios/scenario.ts';
import { schedules } from './scenarios/schedules.ts';
import { stalls } from './scenarios/stalls.ts';
import { ordinary, pipelined } from './scenarios/throughput.ts';
import { unmatched } from './scenarios/unmatched.ts';
import { view } from './scenarios/view.ts';
import { bullmq } from './systems/bullmq.ts';
import { followers } from './systems/followers.ts';
import { millrace } from './systems/millrace.ts';
import { nats } from './systems/nats.ts';
import { rabbitmq } from './systems/rabbitmq.ts';
import { redis, valkey } from './systems/redis.ts';

/** Ratios compare the first with each of the others. */
export const systems = [millrace, redis, valkey, nats, rabbitmq, bullmq, followers];

/** Those that every system runs. */
const peerScenarios = [...ordinary, ...pipelined, deepDrain, latency, halfPeak];

export const scenarios = [
  ...peerScenarios,
  memory,
  stalls,
  largeSteps,
  unmatched,
  view,
  overhead,
  tenants,
  backfill,
  cluster,
  request,
  flow,
  deepPriority,
  manyFilters,
  widePattern,
  idleQueues,
  fairKeys,
  schedules,
  flowParts,
  results,
];

/** Names that stand for several scenarios. */
export const groups: Record<string, Scenario[]> = { ordinary, peers: peerScenarios };
