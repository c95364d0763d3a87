import { expect } from 'vitest';
import { collect, times } from './load.ts';
import { until } from './processes.ts';

export const RETENTION = '<JournalSize>16kb</JournalSize><Retention>1ms</Retention>';

/** Leaves messages in `Work` and `Dead`, and passes so much through `Bulk` that retention has to carry them. */
export async function fillJournal(client) {
  await Promise.all(times(6, (id) => client.publish('Work', { id })));
  const subscription = await client.subscribe('Work', { maxBacklog: 3 });
  const messages = subscription[Symbol.asyncIterator]();
  const [a, b] = [(await messages.next()).value, (await messages.next()).value];
  await Promise.all([a.ack(), b.expire()]);
  await subscription.close();
  for (let n = 0; n < 30; n++) {
    await client.publish('Bulk', 'x'.repeat(8000));
    await client.sowDelete('Bulk', { filter: '1=1' });
  }
  await until(async () => (await client.status()).journalBytes < 100_000);
  await client.publish('Work', { id: 6 });
}

export async function expectWhole(client) {
  const waiting = async (queue) => (await collect(client.sow(queue))).map(({ data }) => data);
  expect((await waiting('Work')).map(({ id }) => id)).toEqual([2, 3, 4, 5, 6]);
  expect([await waiting('Dead'), await waiting('Bulk')]).toEqual([[{ id: 1 }], []]);
}
