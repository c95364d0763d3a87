import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { connect } from '@millrace/client';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { collect, held, JSON_TYPE, times } from './testing/load.ts';
import { scratch, serve, until } from './testing/processes.ts';
import { HAS_RELEASE, release } from './testing/release.ts';

function config(settings = '') {
  const path = join(scratch(), 'millrace.xml');
  const queue = (name, rest) =>
    `<Queue><Name>${name}</Name>${JSON_TYPE}<MaxPerSubscriptionBacklog>10</MaxPerSubscriptionBacklog>${rest}</Queue>`;
  const work = '<LeasePeriod>1s</LeasePeriod><MaxCancels>2</MaxCancels><DeadLetterTopic>Dead</DeadLetterTopic>';
  writeFileSync(
    path,
    `<AMPSConfig>
      <TransactionLog><Topic><Name>^(Work|Dead|Done)$</Name>${JSON_TYPE}</Topic></TransactionLog>
      <SOW>
        ${queue('Work', work + settings)}${queue('Dead', '')}${queue('Done', '')}
        <Topic><Name>Stock</Name>${JSON_TYPE}<Key>/id</Key></Topic>
      </SOW>
    </AMPSConfig>`,
  );
  return [path];
}

async function open(sdk, server) {
  const client = await sdk(server.url);
  onTestFinished(() => client.close());
  return client;
}

/** Every call of the released SDK, with a kill of the server while jobs run. */
async function exercise(client, server) {
  const { bookmark } = await client.publish('Work', { id: 'bad' }, { id: 'one', headers: { a: 'b' } });
  expect((await client.publish('Work', { id: 'bad' }, { id: 'one' })).bookmark).toBe(bookmark);
  await Promise.all(times(20, (id) => client.publish('Work', { id })));
  let restarted = null;
  const handler = async (message) => {
    if (message.data.id === 'bad') throw new Error('declined');
    if (message.data.id >= 10) restarted ??= server.restart();
    await restarted;
    await message.ack({ publish: [{ topic: 'Done', data: message.data }] });
  };
  const consumer = await client.consume('Work', handler, { concurrency: 3, onError() {} });
  await until(async () => restarted && (await restarted.then(() => held(server))) === 0);
  await consumer.close();
  const done = await collect(client.subscribe('Done', { bookmark: '0', live: false }));
  expect(done.map(({ data }) => data.id).sort((a, b) => a - b)).toEqual(times(20, (id) => id));

  const [dead] = await collect(client.sow('Dead'));
  expect(dead.headers).toMatchObject({ a: 'b', 'millrace-dead-error': 'declined' });
  expect((await client.trace(bookmark)).queues[0].end.reason).toBe('max_cancels');
  expect(await client.redrive('Dead')).toEqual({ count: 1, skipped: 0 });
  for await (const message of await client.subscribe('Work')) {
    expect([await message.extend(), await message.expire()]).toEqual([{ status: 'done' }, { status: 'done' }]);
    break;
  }
  expect(await client.sowDelete('Done', { filter: '1=1' })).toEqual({ count: 20 });

  await client.publish('Stock', { id: 1, count: 1 });
  await client.deltaPublish('Stock', { id: 1, site: 'a' });
  expect((await collect(client.sow('Stock')))[0].data).toEqual({ id: 1, count: 1, site: 'a' });
  expect((await client.status()).queues.map(({ available }) => available)).toEqual([0, 1, 0]);
  expect((await collect(client.backup())).length).toBeGreaterThan(0);
}

describe.skipIf(!HAS_RELEASE)('beside the first release', () => {
  let released = null;
  beforeAll(async () => {
    released = await release();
  }, 300_000);

  test.each(['', '<LeaseGrace>1m</LeaseGrace>'])('its SDK works against this server %s', async (settings) => {
    const server = await serve(config(settings));
    await exercise(await open(released.connect, server), server);
  });

  test('this SDK works against its server', async () => {
    const server = await serve(config(), { command: released.command });
    await exercise(await open(connect, server), server);
  });

  test('a call that needs a later server says so', async () => {
    const server = await serve(config(), { command: released.command });
    const unsupported = { code: 'unsupported_version' };
    await expect(connect(server.url, { requireJournaled: true })).rejects.toMatchObject(unsupported);
    const client = await open(connect, server);
    const warnings = [];
    client.on('warning', ({ message }) => warnings.push(message));
    await client.publish('Work', { id: 1 });
    const subscription = await client.subscribe('Work');
    await expect(subscription.stop()).rejects.toMatchObject(unsupported);
    for await (const message of subscription) {
      await message.expire({ error: 'declined' });
      break;
    }
    expect(warnings).toEqual([expect.stringMatching(/server/)]);
  });
});
