import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { connect } from '@millrace/client';
import { type ProcessOptions, type ServerProcess, startServerProcess } from '../server-process.ts';
import { QUEUE, queueNames, type Shape, STEP_QUEUES, TOPIC } from '../shape.ts';
import type { Payload } from '../workloads/payload.ts';
import type { System } from './system.ts';

// Relative to the bundle in dist/.
const COMMAND = fileURLToPath(new URL('../../../apps/server/bin/millrace.js', import.meta.url));

export function serve(journalDirectory: string, args: string[], options?: ProcessOptions): Promise<ServerProcess> {
  const flags = ['--data', journalDirectory, '--listen', '127.0.0.1:0', '--admin', '127.0.0.1:0'];
  return startServerProcess(
    process.execPath,
    [COMMAND, 'serve', ...args, ...flags],
    (output) => /listening on (\S+)\n/.exec(output)?.[1],
    options,
  );
}

function copyingConfig(shape: Shape): string {
  const type = '<MessageType>json</MessageType>';
  const queues = queueNames(shape).map(
    (name) => `<Queue>
      <Name>${name}</Name>${type}<UnderlyingTopic>${TOPIC}</UnderlyingTopic>
      <MaxPerSubscriptionBacklog>${shape.backlog}</MaxPerSubscriptionBacklog>
    </Queue>`,
  );
  return `<AMPSConfig>
    <TransactionLog><Topic><Name>${TOPIC}</Name>${type}</Topic></TransactionLog>
    <SOW>${queues.join('')}</SOW>
  </AMPSConfig>`;
}

/** Filtered consumers all name the one queue. */
function namesOf(shape: Shape): string[] {
  return queueNames(shape).map((name) => (shape.routing === 'content' ? QUEUE : name));
}

export const millrace: System = {
  name: 'millrace',
  share: 1,
  syncsFirst: true,
  describe: () => 'this checkout',

  start({ directory, shape, syncDelayMs, config = shape.routing === 'copy' ? copyingConfig(shape) : undefined }) {
    const file = join(directory, 'millrace.xml');
    if (config) writeFileSync(file, config);
    const args = config ? [file] : [...new Set(namesOf(shape))].flatMap((name) => ['--queue', name]);
    return serve(join(directory, 'journal'), args, { syncDelayMs });
  },

  async connect(address, shape) {
    const client = await connect(address);
    client.on('error', (error) => void Promise.reject(error));
    const names = namesOf(shape);
    const targets = shape.routing === 'copy' ? [TOPIC] : names;
    return {
      // One connection's publishes are confirmed in order.
      publish: (payloads) => payloads.map((each) => client.publish(targets[each.id % targets.length]!, each)).at(-1)!,

      publishOne: (each) => client.publish(targets[each.id % targets.length]!, each),
      consume: (queues, receive) =>
        Promise.all(
          queues.map((queue) =>
            shape.isOrdinary
              ? client.consume<Payload>(names[queue]!, async ({ data }) => receive(data, queue), {
                  concurrency: shape.backlog,
                })
              : client.consume<Payload>(names[queue]!, ({ data }) => receive(data, queue), {
                  maxBacklog: shape.backlog,
                  ...(shape.routing === 'content' && { filter: `/region = 'r${queue}'` }),
                }),
          ),
        ),

      settle: () => client.flush(),
    };
  },

  async connectJobs(address, concurrency, step) {
    const [caller, worker] = await Promise.all([connect(address), connect(address)]);
    const fail = (error: unknown) => void Promise.reject(error);
    for (const client of [caller, worker]) client.on('error', fail);
    const [first, second, third] = STEP_QUEUES;
    for (const name of STEP_QUEUES) {
      const queue = await worker.defineQueue<Payload, number>(name);
      await queue.consume(
        async (job) => step(job.data, name === first ? undefined : (await job.results<number>())[0]),
        {
          concurrency,
          onError: fail,
        },
      );
    }
    const [entrance, exit] = [caller.queue<Payload, number>(first), caller.queue<Payload, number>(third)];
    return {
      request: (data) => entrance.request(data),

      async flow(data) {
        const stored = await caller.publishAll([
          { topic: first, data },
          { topic: second, data, after: [0] },
          { topic: third, data, after: [1], keepResult: true },
        ]);
        return exit.result(stored[2]!.bookmark!);
      },
    };
  },
};
