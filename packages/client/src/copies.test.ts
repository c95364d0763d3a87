import { expect, test } from 'vitest';
import { currentServer, heldHandler, leased, nextEvent } from './testing/scripted-server.ts';

const GRANT = { maxBacklog: 9 };
const LOST = { op: 'lost', sub: 1, queue: 'Jobs', lease: 'L1', ranges: [1, 1] };
const copy = (fields) => leased([1], { lease: 'L2', counts: [2], ...fields });

async function running(options = { concurrency: 2 }) {
  const { server, client } = await currentServer();
  const held = heldHandler();
  const consumer = await server.accept(client.consume('Jobs', held.handler, { onError() {}, ...options }), GRANT);
  server.send(leased([1]));
  await held.started(1);
  const send = (...events) => {
    server.send(...events);
    return server.roundTrip(client);
  };
  return { server, client, consumer, send, ...held };
}

test('a copy waits with its lease alive and no slot, and is dropped when the first run succeeds', async () => {
  const { server, send, runs } = await running();
  server.answers.push('extend');
  await send(LOST, copy({ leaseMs: 60 }), leased([2]));
  await expect.poll(() => server.sent('extend').map(({ lease }) => lease)).toContain('L2');
  runs[0].resolve();
  await send();
  expect(runs.map(({ message }) => message.data)).toEqual([1, 2]);
  expect(server.seqs('ack')).toContain(1);
});

test('a copy that no slot was free for is dropped too', async () => {
  const { send, runs } = await running({ concurrency: 1 });
  await send(LOST, copy());
  runs[0].resolve();
  await send();
  expect(runs).toHaveLength(1);
});

test('a copy for another consumer waits, and runs when the first run has failed and been charged', async () => {
  const { server, client, send, runs, handler, started } = await running();
  await server.accept(client.consume('Jobs', handler), GRANT);
  await send(LOST, copy({ sub: 2 }));
  expect(runs).toHaveLength(1);
  runs[0].reject(new Error('no'));
  await started(2);
  expect(server.sent('cancel')).toEqual([]);
});

test('a copy carries a failure that no attempt has been charged for', async () => {
  const { server, send, runs } = await running();
  await send(LOST, copy({ counts: undefined }));
  runs[0].reject(new Error('no'));
  expect(await server.next('cancel')).toMatchObject({ lease: 'L2', error: 'no' });
  expect(runs).toHaveLength(1);
});

test('a copy runs if the first run may only have obeyed its signal', async () => {
  const { server, send, runs, started } = await running();
  await send(LOST, copy({ counts: undefined }));
  runs[0].reject(runs[0].message.signal.reason);
  await started(2);
  expect(server.sent('cancel')).toEqual([]);
});

test('a copy waits for a handler that cancelled its message and went on', async () => {
  const { send, runs, started } = await running();
  await runs[0].message.cancel();
  await send(copy());
  expect(runs).toHaveLength(1);
  runs[0].resolve();
  await started(2);
});

test.each(['before', 'after'])('a copy that crosses the ack is dropped, with the lease lost %s it', async (when) => {
  const { server, send, runs } = await running();
  server.answers = ['unsubscribe', 'stop'];
  if (when === 'before') await send(LOST, leased([1], { queue: 'Other', atMostOnce: true, lease: 'L9' }));
  const count = runs.length;
  for (const run of runs) run.resolve();
  await server.next('ack');
  await send(...(when === 'after' ? [LOST] : []), copy());
  expect(runs).toHaveLength(count);
  for (const ack of server.sent('ack')) server.ok(ack);
});

test("the first run acks and publishes under its copy's lease", async () => {
  const { server, send, runs } = await running();
  await send(LOST, copy());
  expect(await runs[0].message.ack({ publish: [{ topic: 'Out', data: 1 }] })).toEqual({ status: 'done' });
  runs[0].resolve();
  await send();
  expect(server.sent('ack')).toMatchObject([{ lease: 'L2', publish: [{ topic: 'Out' }] }]);
  expect(runs).toHaveLength(1);
});

test('the copy runs if the first run had no lease to ack and publish under', async () => {
  const { server, send, runs, started } = await running();
  await send(LOST);
  expect(await runs[0].message.ack({ publish: [{ topic: 'Out', data: 1 }] })).toEqual({ status: 'lease-lost' });
  await send(copy());
  runs[0].resolve();
  await started(2);
  expect(server.sent('ack')).toEqual([]);
});

test('a closing consumer returns a waiting copy for free', async () => {
  const { server, consumer, send } = await running();
  await send(LOST, copy());
  consumer.close();
  expect(await server.next('cancel')).toMatchObject({ lease: 'L2', attempt: false });
});

test('a slot whose handler has lost its lease is not offered to the server until it is free', async () => {
  const { server, send, runs } = await running({ concurrency: 3 });
  server.answers.push('replace');
  await send(LOST);
  expect(server.sent('replace')).toMatchObject([{ maxBacklog: 2 }]);
  runs[0].resolve();
  await send();
  expect(server.sent('replace')).toMatchObject([{ maxBacklog: 2 }, { maxBacklog: 3 }]);
  expect(
    server.log
      .map(({ op }) => op)
      .filter((op) => op !== 'status')
      .slice(-2),
  ).toEqual(['ack', 'replace']);
});

test('a message that was sent to such a slot goes back at no cost', async () => {
  const { server, send, runs } = await running({ concurrency: 1 });
  await send(LOST, leased([2], { lease: 'L2' }));
  expect(server.sent('stop')).toHaveLength(1);
  expect(await server.next('cancel')).toMatchObject({ ranges: [2, 1], attempt: false });
  expect(runs).toHaveLength(1);
});

test('a worker with every slot so filled subscribes again only when a handler ends', async () => {
  const { server, client, runs } = await running({ concurrency: 1 });
  const reconnected = nextEvent(client, 'connected');
  server.drop();
  await reconnected;
  await server.roundTrip(client);
  expect(server.sent('subscribe')).toHaveLength(1);
  runs[0].resolve();
  expect(await server.next('subscribe')).toMatchObject({ maxBacklog: 1 });
  expect(server.seqs('ack')).toEqual([1]);
});
