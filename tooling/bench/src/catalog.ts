import { cluster } from './scenarios/cluster.ts';
import { filtered } from './scenarios/filtered.ts';
import { latency } from './scenarios/latency.ts';
import { memory } from './scenarios/memory.ts';
import { overhead } from './scenarios/overhead.ts';
import { standard } from './scenarios/standard.ts';
import { unmatched } from './scenarios/unmatched.ts';
import { view } from './scenarios/view.ts';
import { bullmq } from './systems/bullmq.ts';
import { millrace } from './systems/millrace.ts';
import { nats } from './systems/nats.ts';
import { rabbitmq } from './systems/rabbitmq.ts';
import { redis } from './systems/redis.ts';

/** Ratios compare the first with each of the others. */
export const systems = [millrace, redis, nats, rabbitmq, bullmq];

export const scenarios = [standard, latency, memory, filtered, unmatched, view, overhead, cluster];
