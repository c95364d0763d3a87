import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Payload } from '../payload.ts';
import { queueNames } from '../shape.ts';
import { redis, startRedis } from './redis.ts';
import type { System } from './system.ts';

export const bullmq: System = {
  ...redis,
  name: 'bullmq',
  share: 0.025,
  start: startRedis,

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
};
