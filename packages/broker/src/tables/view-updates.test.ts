import { scanJournal } from '@millrace/journal';
import { expect, test, vi } from 'vitest';
import {
  collectData,
  history,
  numbers,
  publishAll,
  serve,
  sowTopic,
  view,
} from '../../../../apps/server/src/testing/fixture.ts';
import { decodeRecords } from '../state/records.ts';
import { ViewUpdates } from './view-updates.ts';

const ORDERS = 1500;
const JOIN = { Join: '[orders]./customer = [customers]./id' };
const SHOP = {
  sow: {
    Topic: [sowTopic('orders', '/id'), sowTopic('customers', '/id')],
    View: [
      view('named', JOIN, ['[orders]./id', '[customers]./rank'], ['[orders]./id']),
      view('ranks', 'named', ['SUM(/rank) AS /sum']),
      view('best', 'customers', ['MAX(/rank) AS /rank']),
    ],
  },
  queues: ['named', 'ranks', 'best'].map((name) => ({ Name: `${name}-log`, UnderlyingTopic: name })),
  journal: { Topic: { Name: '^(orders|customers)$', MessageType: 'json' } },
};

async function shop() {
  const fixture = await serve(SHOP);
  const client = await fixture.connect();
  await publishAll(
    client,
    'orders',
    numbers(ORDERS).map((id) => ({ id, customer: 1 })),
  );
  const { bookmark } = await client.publish('customers', { id: 2, rank: 0 });
  const catchUp = vi.spyOn(ViewUpdates.prototype, 'catchUp').mockClear();
  const rank = (value) => client.publish('customers', { id: 1, rank: value });
  return { fixture, client, bookmark, catchUp, rank };
}

test('a fan-out is done in slices, and the views announce each change as they would have in one step', async () => {
  const { client, bookmark, catchUp, rank } = await shop();
  const [, , , seen] = await Promise.all([rank(1), rank(2), rank(3), collectData(client.sow('ranks'))]);
  expect(catchUp).toHaveBeenCalled();
  expect(seen).toEqual([{ sum: 3 * ORDERS }]);
  const updates = async (topic, field) => (await history(client, topic, bookmark)).map((row) => row[field]);
  expect(await updates('ranks', 'sum')).toEqual([ORDERS, 2 * ORDERS, 3 * ORDERS]);
  expect((await updates('best', 'rank')).slice(-3)).toEqual([1, 2, 3]);
  expect(await updates('named', 'rank')).toEqual([1, 2, 3].flatMap((value) => Array(ORDERS).fill(value)));
});

test('its updates are in the journal batch of their cause', async () => {
  const { fixture, catchUp, rank } = await shop();
  await rank(7);
  expect(catchUp).toHaveBeenCalledOnce();
  const batches = Array.from(scanJournal({ directory: fixture.data }), ({ batch }) => decodeRecords(batch.payload));
  const last = batches.findLast((records) => records.some(({ topic }) => topic === 'customers'));
  expect(last.filter(({ topic }) => topic === 'named')).toHaveLength(ORDERS);
});

test.each(['reload', 'restart'])('a %s that comes meanwhile waits for it', async (step) => {
  const { fixture, client, bookmark, catchUp, rank } = await shop();
  let stepping = null;
  catchUp.mockImplementationOnce(function () {
    stepping = Promise.resolve().then(() => fixture[step](SHOP));
    return this.catchUp();
  });
  await rank(7);
  await stepping;
  expect(await history(client, 'named', bookmark)).toHaveLength(ORDERS);
  expect(await collectData(client.sow('ranks'))).toEqual([{ sum: 7 * ORDERS }]);
});
