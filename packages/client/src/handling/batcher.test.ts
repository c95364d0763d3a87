import { expect, test } from 'vitest';
import { aborted, currentServer, heldHandler, leased } from '../testing/scripted-server.ts';

const GRANT = { maxBacklog: 9 };

test('a batch that runs out of time fails, even if its handler returns the moment that it is aborted', async () => {
  const { server, client } = await currentServer();
  const handler = ([{ signal }]) => aborted(signal);
  await server.accept(client.consumeBatch('Jobs', handler, { size: 2, timeoutMs: 1, onError() {} }), GRANT);
  server.send(leased([1, 2]));
  await expect.poll(() => [...server.seqs('ack'), ...server.seqs('cancel')]).toHaveLength(2);
  expect([server.seqs('ack'), server.seqs('cancel')]).toEqual([[], [1, 2]]);
});

test('onError hears once of each message of a batch that timed out, and may settle it', async () => {
  const { server, client } = await currentServer();
  const heard = [];
  const onError = (error, message) => {
    heard.push([message.data, error.code]);
    if (message.data === 1) message.expire({ error });
  };
  await server.accept(client.consumeBatch('Jobs', heldHandler().handler, { size: 2, timeoutMs: 1, onError }), GRANT);
  server.send(leased([1, 2]));
  await expect.poll(() => [...server.seqs('expire'), ...server.seqs('cancel')]).toHaveLength(2);
  expect([server.seqs('expire'), server.seqs('cancel')]).toEqual([[1], [2]]);
  expect(heard).toEqual([
    [1, 'timed_out'],
    [2, 'timed_out'],
  ]);
});
