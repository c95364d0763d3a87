import { setTimeout as sleep } from 'node:timers/promises';
import { connect } from '@millrace/client';
import { runClient } from '../run-client.ts';
import { QUEUE } from '../shape.ts';
import { payload } from '../workloads/payload.ts';
import type { Figures } from '../workloads/workloads.ts';
import { inLots, timedMs } from './in-lots.ts';
import { startProbed } from './probed.ts';
import type { Scenario } from './scenario.ts';

const BRIEF_HISTORY =
  '<AMPSConfig><TransactionLog><JournalSize>1MB</JournalSize><Retention>1s</Retention></TransactionLog></AMPSConfig>';
const SETTLE_MS = 4000;

export const tenants: Scenario = {
  name: 'tenants',
  description: 'define queues through the SDK, pass a message through each, leave one in each, and delete them all',
  unit: 'queues, each with its dead-letter queue',
  defaults: { messages: 10_000, rounds: 3 },
  isMillraceOnly: true,

  async run(trial) {
    const count = trial.messages;
    const server = await startProbed(trial, BRIEF_HISTORY);
    await using client = await connect(server.address);
    const figures: Figures = {};
    const weigh = async (when: string): Promise<void> => {
      figures[`MiB of heap ${when}`] = await server.liveHeapMiB();
      figures[`MiB of journal ${when}`] = (await client.status()).journalBytes / 2 ** 20;
    };
    const rate = async (work: (index: number) => Promise<unknown>): Promise<number> =>
      (count / (await timedMs(() => inLots(count, work)))) * 1000;

    figures['MiB of heap at first'] = await server.liveHeapMiB();
    figures['defined/s'] = await rate((index) => client.defineQueue(`t${index}`));
    figures['used/s'] = await rate(async (index) => {
      const queue = client.queue(`t${index}`);
      await queue.publish(payload(index));
      await new Promise((resolve, reject) => {
        const consuming = queue.consume(() => resolve(consuming.then((consumer) => consumer.close())));
        consuming.catch(reject);
      });
      await queue.publish('x'.repeat(4096));
    });
    await weigh('with the queues');
    figures['deleted/s'] = await rate((index) =>
      Promise.all([client.queue(`t${index}`).delete({ force: true }), client.queue(`t${index}.dead`).delete()]),
    );
    await sleep(SETTLE_MS);
    await weigh('afterwards');
    return figures;
  },
};

export const backfill: Scenario = {
  name: 'backfill',
  description:
    'fill new queues from history, while another client publishes one message at a time to a queue of its own',
  defaults: { messages: 1_000_000, rounds: 3 },
  isMillraceOnly: true,

  async run(trial) {
    const server = await startProbed(trial, ['--queue', QUEUE, '--queue', 'other']);
    await runClient(trial.system, server, 'fill', trial.messages);
    await using client = await connect(server.address);
    const figures: Figures = {};
    for (const [kind, spec] of Object.entries({ plain: {}, ordered: { filter: '/id >= 0', priority: '/id % 1000' } })) {
      let longestMs = 0;
      const fill = async (): Promise<void> => {
        await client.defineQueue(kind, { underlyingTopic: QUEUE, recoveryPoint: 'epoch', ...spec });
        for (;;) {
          for (let n = 0; n < 10; n++) longestMs = Math.max(longestMs, await timedMs(() => client.publish('other', n)));
          const { filling, available } = (await client.status()).queues.find(({ name }) => name === kind)!;
          if (!filling && available !== trial.messages) throw new Error(`The fill took in ${available} messages.`);
          if (!filling) return;
        }
      };
      figures[`ms, longest hold in the ${kind} fill`] = await server.longestHoldMs(async () => {
        figures[`ms for the ${kind} fill`] = await timedMs(fill);
      });
      figures[`ms, slowest publish in the ${kind} fill`] = longestMs;
    }
    return figures;
  },
};
