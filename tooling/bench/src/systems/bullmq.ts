import type { Payload } from '../payload.ts';
import { redis } from './redis.ts';
import { BACKLOG, QUEUE, type System } from './system.ts';

export const bullmq: System = {
  ...redis,
  name: 'bullmq',
  share: 0.05,

  async connect(address) {
    const { Queue, Worker } = await import('bullmq');
    const { hostname, port } = new URL(address);
    const connection = { host: hostname, port: Number(port) };
    const queue = new Queue<Payload>(QUEUE, { connection, defaultJobOptions: { removeOnComplete: true } });
    await queue.waitUntilReady();
    let worker: InstanceType<typeof Worker<Payload>> | undefined;
    return {
      publish: (payloads) => queue.addBulk(payloads.map((data) => ({ name: QUEUE, data }))),

      async consume(count, receive) {
        const started = new Worker<Payload>(QUEUE, async (job) => receive(job.data), {
          connection,
          concurrency: BACKLOG,
        });
        worker = started;
        const done = new Promise<void>((resolve, reject) => {
          let completed = 0;
          started.on('completed', () => {
            if (++completed === count) resolve();
          });
          started.on('failed', (_job, error) => reject(error)).on('error', reject);
        });
        await started.waitUntilReady();
        return { done };
      },

      async close() {
        await worker?.close();
        await queue.close();
      },
    };
  },
};
