import { createRequire } from 'node:module';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { QueueEvents as Events, Job } from 'bullmq';
import { queueNames, STEP_QUEUES } from '../shape.ts';
import type { Payload } from '../workloads/payload.ts';
import { redis, startRedis } from './redis.ts';
import type { System } from './system.ts';

export const bullmq: System = {
  ...redis,
  name: 'bullmq',
  share: 0.025,
  describe: () => `BullMQ ${createRequire(import.meta.url)('bullmq/package.json').version} on ${redis.describe()}`,
  start: (setup) => startRedis(setup),

  async connect(address, shape) {
    const [{ Queue, Worker }, { Redis }] = await Promise.all([import('bullmq'), import('ioredis')]);
    const connection = new Redis(address, { maxRetriesPerRequest: null }).setMaxListeners(0);
    const names = queueNames(shape);
    const queues = names.map((name) => new Queue(name, { connection, defaultJobOptions: { removeOnComplete: true } }));
    await Promise.all(queues.map((queue) => queue.waitUntilReady()));
    let unsettled = 0;
    return {
      publish(payloads) {
        const jobs = new Map<number, { name: string; data: Payload }[]>();
        for (const data of payloads) {
          for (const queue of shape.routing === 'copy' ? names.keys() : [data.id % names.length]) {
            if (!jobs.has(queue)) jobs.set(queue, []);
            jobs.get(queue)!.push({ name: 'job', data });
          }
        }
        return Promise.all(Array.from(jobs, ([queue, bulk]) => queues[queue]!.addBulk(bulk)));
      },

      publishOne: (data) => queues[data.id % names.length]!.add('job', data),
      consume: (indexes, receive) =>
        Promise.all(
          indexes.map((queue) => {
            const handle = async ({ data }: { data: Payload }): Promise<void> => {
              unsettled++;
              receive(data, queue);
            };
            return new Worker<Payload>(names[queue]!, handle, { connection, concurrency: shape.backlog })
              .on('completed', () => void unsettled--)
              .on('failed', (_job, error) => void Promise.reject(error))
              .on('error', (error) => void Promise.reject(error))
              .waitUntilReady();
          }),
        ),

      async settle() {
        while (unsettled > 0) await nextTurn();
      },
    };
  },

  // Finished jobs are kept, as Millrace keeps results. `waitUntilFinished` fails on a job that was removed first.
  async connectJobs(address, concurrency, step) {
    const [{ FlowProducer, Queue, QueueEvents, Worker }, { Redis }] = await Promise.all([
      import('bullmq'),
      import('ioredis'),
    ]);
    const dial = () => new Redis(address, { maxRetriesPerRequest: null }).setMaxListeners(0);
    const fail = (error: unknown) => void Promise.reject(error);
    const [first, second, third] = STEP_QUEUES;
    const workers = STEP_QUEUES.map((name) => {
      const handle = async (job: Job<Payload>): Promise<number> =>
        step(job.data, name === first ? undefined : Object.values(await job.getChildrenValues<number>())[0]);
      return new Worker(name, handle, { connection: dial(), concurrency })
        .on('failed', (_job, error) => fail(error))
        .on('error', fail);
    });
    const connection = dial();
    // Each wait adds a listener to its job's producer.
    const queue = new Queue<Payload, number>(first, { connection }).setMaxListeners(0);
    const producer = new FlowProducer({ connection }).setMaxListeners(0);
    // A reader of events costs Redis and this process some work, so only the queue that is awaited gets one.
    const readers = new Map<string, Events>();
    function eventsOf(name: string): Events {
      if (!readers.has(name))
        readers.set(name, new QueueEvents(name, { connection, lastEventId: '0' }).on('error', fail));
      return readers.get(name)!;
    }
    await Promise.all([queue, producer, ...workers].map((each) => each.waitUntilReady()));
    return {
      request: async (data) => (await queue.add('job', data)).waitUntilFinished(eventsOf(first)),

      async flow(data) {
        const on = (queueName: string) => ({ name: 'job', queueName, data });
        const { job } = await producer.add({ ...on(third), children: [{ ...on(second), children: [on(first)] }] });
        return job.waitUntilFinished(eventsOf(third));
      },
    };
  },
};
