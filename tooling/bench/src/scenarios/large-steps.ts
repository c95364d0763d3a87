import { statSync } from 'node:fs';
import { join } from 'node:path';
import { type Client, connect } from '@millrace/client';
import { QUEUE } from '../shape.ts';
import { inWindow } from '../workloads/pacing.ts';
import type { Figures } from '../workloads/workloads.ts';
import { inLots } from './in-lots.ts';
import { startProbed } from './probed.ts';
import type { Scenario, Trial } from './scenario.ts';
import { VIEWS_CONFIG } from './view.ts';

const FILLER = new Uint8Array(64 * 1024).fill(0x30);

const SOW_CONFIG = `<AMPSConfig><SOW>
  <Topic><Name>Rows</Name><MessageType>json</MessageType><Key>/id</Key></Topic>
</SOW></AMPSConfig>`;

/** Ways to make the state large. */
const STATES: Record<string, (client: Client, size: number) => Promise<unknown>> = {
  queues: (client, size) => inLots(Math.ceil(size / 10), (index) => client.defineQueue(`t${index}`)),
  schedules: (client, size) =>
    inLots(size, (index) => client.schedule(`s${index}`, { cron: '0 0 1 1 *', topic: QUEUE, data: index })),
  'SOW rows': (client, size) => inWindow(size * 10, (id) => client.publish('Rows', { id })),
  flows: (client, size) =>
    inLots(Math.ceil(size / 2), (data) =>
      client.publishAll([
        { topic: QUEUE, data },
        { topic: QUEUE, data, after: [0] },
      ]),
    ),
};

export const largeSteps: Scenario = {
  name: 'large-steps',
  description:
    "the longest hold on the server's event loop in a join's fan-out, and in the checkpoint of a large state",
  unit: 'joined rows, schedules or messages in flows, a tenth as many queues, or ten times as many SOW rows',
  defaults: { messages: 100_000, rounds: 3 },
  isMillraceOnly: true,

  async run(trial) {
    const figures: Figures = { 'ms, fan-out': await fanOutHoldMs(trial) };
    for (const [name, fill] of Object.entries(STATES)) {
      await trial.reset();
      figures[`ms, checkpoint with ${name}`] = await checkpointHoldMs(trial, fill);
    }
    return figures;
  },
};

async function fanOutHoldMs(trial: Trial): Promise<number> {
  const server = await startProbed(trial, VIEWS_CONFIG);
  await using client = await connect(server.address);
  await client.publish('Customers', { id: 0, name: 'before' });
  await inWindow(trial.messages, (id) => client.publish('Orders', { id, customer: 0, qty: 1 }));
  const heldMs = await server.longestHoldMs(() => client.publish('Customers', { id: 0, name: 'after' }));
  let renamed = 0;
  for await (const _ of client.sow('NamedOrders', { filter: "/name = 'after'" })) renamed++;
  if (renamed !== trial.messages) throw new Error(`The change reached ${renamed} rows.`);
  return heldMs;
}

async function checkpointHoldMs(trial: Trial, fill: (typeof STATES)[string]): Promise<number> {
  const server = await startProbed(trial, SOW_CONFIG);
  await using client = await connect(server.address);
  await client.defineQueue(QUEUE);
  await fill(client, trial.messages);
  // A checkpoint that was under way may be of a smaller state, so it waits for two.
  return await server.longestHoldMs(async () => {
    const savedAtMs = () =>
      statSync(join(trial.directory, 'journal', 'checkpoint'), { throwIfNoEntry: false })?.mtimeMs;
    for (let left = 2, lastMs = savedAtMs(); left > 0; ) {
      await client.publish(QUEUE, FILLER);
      if (savedAtMs() !== lastMs) left--;
      lastMs = savedAtMs();
    }
  });
}
