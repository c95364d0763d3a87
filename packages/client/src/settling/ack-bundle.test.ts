import { expect, test } from 'vitest';
import { EPOCH, scriptedServer, take } from '../testing/scripted-server.ts';

const QUEUES = ['a', 'b', 'c'];

/** A client that holds one message of each queue. */
async function holding(welcome) {
  const server = await scriptedServer(welcome);
  const client = await server.connect({ timeoutMs: 500 });
  const errors = [];
  client.on('error', (error) => errors.push(error.code));
  const subscription = await server.accept(client.subscribe(/./, { maxBacklog: 3 }), { maxBacklog: 3 });
  const head = {
    op: 'messages',
    sub: server.sent('subscribe')[0].sub,
    epoch: EPOCH,
    times: [0],
    sizes: [1],
    bodies: Buffer.from('1'),
  };
  server.send(...QUEUES.map((queue, n) => ({ ...head, topic: queue, queue, lease: queue, seqs: [n + 1] })));
  return { server, client, messages: await take(subscription, QUEUES.length), errors };
}

test("one turn's acks in several queues are one request, which is resent whole, and each has its own outcome", async () => {
  const { server, messages, errors } = await holding({ revision: 2 });
  const outcomes = Promise.all(messages.map((message) => message.ack()));
  const request = await server.next('ackMany');
  expect(request).toMatchObject({
    queues: QUEUES,
    epoch: EPOCH,
    ranges: [
      [1, 1],
      [2, 1],
      [3, 1],
    ],
  });
  server.answers.push('subscribe', 'reclaim');
  server.drop();
  expect(await server.next('ackMany')).toEqual(request);
  server.ok(request, {
    lostIn: [{ index: 1, lost: [2, 1] }],
    refused: [{ index: 2, code: 'not_a_queue', message: 'Gone.' }],
  });
  expect((await outcomes).map(({ status }) => status)).toEqual(['done', 'lease-lost', 'refused']);
  expect(errors).toEqual(['not_a_queue']);
});

test('a server of the first revision gets a request for each queue and topic', async () => {
  const { server, client, messages } = await holding({});
  server.answers.push('ack', 'publish');
  await Promise.all([...messages.map((message) => message.ack()), ...QUEUES.map((topic) => client.publish(topic, 1))]);
  expect(server.sent('ack').map(({ queue }) => queue)).toEqual(QUEUES);
  expect(server.sent('publish').map(({ topic }) => topic)).toEqual(QUEUES);
});
