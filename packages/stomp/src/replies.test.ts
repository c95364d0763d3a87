import { expect, test } from 'vitest';
import { waiting } from '../../../apps/server/src/testing/fixture.ts';
import { logOn, serveStomp } from './testing/raw-stomp.ts';

/** Only `Work` and `Audit` are journaled. */
async function setUp() {
  const Topic = ['Work', 'Audit'].map((Name) => ({ Name, MessageType: 'json' }));
  const fixture = await serveStomp({ journal: { Topic } });
  return { fixture, client: await logOn(fixture.stompUrl) };
}

const NOWHERE = {
  command: 'ERROR',
  code: 'not_a_queue',
  body: expect.stringMatching(/"work".*nearest queue is "Work"/),
};

test('a SEND to a misspelt queue gets an ERROR in place of its receipt', async () => {
  const { client } = await setUp();
  client.send('SEND', { destination: '/queue/work', receipt: 'r' }, '1');
  expect(await client.next()).toMatchObject({ ...NOWHERE, 'receipt-id': 'r' });
  await client.closed;
});

test.each(['SEND', 'COMMIT'])(
  'a transaction to a misspelt queue gets an ERROR if its %s asks for a receipt',
  async (asker) => {
    const { client } = await setUp();
    const receipt = (command) => (command === asker ? { receipt: 'r' } : {});
    client.send('BEGIN', { transaction: 't' });
    client.send('SEND', { destination: '/queue/work', transaction: 't', ...receipt('SEND') }, '1');
    client.send('COMMIT', { transaction: 't', ...receipt('COMMIT') });
    if (asker === 'SEND') expect((await client.next()).command).toBe('RECEIPT');
    expect(await client.next()).toMatchObject(NOWHERE);
  },
);

test.each([{}, { transaction: 't' }])(
  'what is stored, heard or not meant for a queue is confirmed: %j',
  async (within) => {
    const { fixture, client } = await setUp();
    const listener = await logOn(fixture.stompUrl);
    await listener.confirm('SUBSCRIBE', { id: 's', destination: '/queue/live' });
    client.send('SEND', { destination: '/queue/work' }, '0');
    client.send('BEGIN', { transaction: 't' });
    for (const destination of ['/queue/Work', '/queue/Audit', '/queue/live', '/topic/news', 'news']) {
      await client.confirm('SEND', { destination, ...within }, '1');
    }
    await client.confirm('COMMIT', { transaction: 't' });
    expect([(await listener.next()).body, await waiting(fixture, 'Work')]).toEqual(['1', [1]]);
  },
);

test("a COMMIT's receipt counts the repeats that it did not store", async () => {
  const { client } = await setUp();
  client.send('BEGIN', { transaction: 't' });
  for (const id of 'aaab') client.send('SEND', { destination: 'Work', transaction: 't', 'publish-id': id }, '1');
  client.send('COMMIT', { transaction: 't', receipt: 'r' });
  expect(await client.next()).toMatchObject({ command: 'RECEIPT', duplicates: '2' });
});

test.each([{}, { transaction: 't' }])('replace-key replaces, and does not travel: %j', async (within) => {
  const { fixture, client } = await setUp();
  await client.confirm('SEND', { destination: 'Work', 'replace-key': 'k' }, '1');
  client.send('BEGIN', { transaction: 't' });
  client.send('SEND', { destination: 'Work', 'replace-key': 'k', ...within }, '2');
  await client.confirm('COMMIT', { transaction: 't' });
  expect(await waiting(fixture, 'Work')).toEqual([2]);
  await client.confirm('SUBSCRIBE', { id: 's', destination: 'Work' });
  expect(await client.next()).not.toHaveProperty('replace-key');
});

test('a replace-key that cannot be honoured is refused', async () => {
  const { client } = await setUp();
  client.send('SEND', { destination: 'news', 'replace-key': 'k' }, '1');
  expect((await client.next()).code).toBe('not_journaled');
});
