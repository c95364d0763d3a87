// The standard workload, those that differ from it in one way, and the ordinary ones.
import { spawnSync } from 'node:child_process';
import { runClient } from '../run-client.ts';
import { type Shape, STANDARD } from '../shape.ts';
import type { Scenario } from './scenario.ts';

function throughput(
  name: string,
  description: string,
  messages: number,
  changes: Partial<Shape>,
  syncDelayMs = 0,
): Scenario {
  const shape = { ...STANDARD, ...changes };
  return {
    name,
    description,
    defaults: { messages, rounds: 3 },
    unit: `messages of ${shape.bodyBytes} bytes`,
    // The systems are closer on an ordinary workload.
    shareFactor: shape.isOrdinary ? 10 / 3 : 1,
    usesCluster: shape.isOrdinary,
    missing: () => (syncDelayMs > 0 && spawnSync('strace', ['-V']).error ? 'strace is not on the PATH' : undefined),
    run: async ({ system, messages, start }) =>
      runClient(system, await start({ shape, syncDelayMs }), 'publishAndConsume', messages, { shape }),
  };
}

function awaiting(publishers: number, workers: number, concurrency: number, messages: number): Scenario {
  const description = `${publishers} publishing, each awaiting its publish, and ${workers} working at concurrency ${concurrency}`;
  const shape = { publishers, consumers: workers, backlog: concurrency, isOrdinary: true };
  return throughput(`ordinary-${publishers}`, description, messages, shape);
}

export const ordinary = [awaiting(1, 1, 8, 16_000), awaiting(50, 10, 8, 200_000), awaiting(200, 200, 1, 100_000)];

export const pipelined = [
  throughput('standard', 'publish (1,000 unconfirmed), consume (backlog 1,000) and ack', 1_000_000, {}),
  throughput('backlog-1', 'the consumer holds one message at a time', 30_000, { backlog: 1 }),
  throughput('large', 'bodies of 16 KiB', 50_000, { bodyBytes: 16_384 }),
  throughput('many-clients', '100 publishers (10 unconfirmed each) and 100 consumers (backlog 10)', 400_000, {
    publishers: 100,
    consumers: 100,
    backlog: 10,
  }),
  throughput('many-queues', 'messages go to 1,000 queues in turn, for 10 consumers (backlog 10 a queue)', 200_000, {
    queues: 1000,
    consumers: 10,
    backlog: 10,
  }),
  throughput('five-queues', 'five queues get every message of one topic, with a consumer each', 400_000, {
    queues: 5,
    routing: 'copy',
    consumers: 5,
  }),
  throughput('filtered', 'ten consumers (backlog 100) each take one region', 600_000, {
    queues: 10,
    routing: 'content',
    consumers: 10,
    backlog: 100,
  }),
  throughput('slow-disk', 'every sync takes 5 ms longer', 400_000, {}, 5),
];
