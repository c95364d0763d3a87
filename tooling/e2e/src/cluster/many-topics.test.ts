import { decodeFrame } from '@millrace/protocol';
import { expect, onTestFinished, test, vi } from 'vitest';
import { WebSocket } from 'ws';
import { clientOf, held, times } from '../testing/load.ts';
import { createCluster, queueXml } from './testing/cluster.ts';
import { NATS_SERVER } from './testing/nats-nodes.ts';

const QUEUES = ['A', 'B', 'C'];
const EACH = 5;

/** A list that grows with each publish and ack that this process puts on a socket. */
function watchWrites() {
  const writes = [];
  const { send } = WebSocket.prototype;
  const spy = vi.spyOn(WebSocket.prototype, 'send').mockImplementation(function (frame) {
    writes.push(...decodeFrame(frame).filter(({ op }) => /^(publish|ack)/.test(op)));
    send.call(this, frame);
  });
  onTestFinished(() => spy.mockRestore());
  return writes;
}

async function take(subscription, count) {
  const iterator = subscription[Symbol.asyncIterator]();
  const messages = [];
  while (messages.length < count) messages.push((await iterator.next()).value);
  return messages;
}

test.skipIf(!NATS_SERVER)(
  'through a follower, publishMany stores each message once, and ackMany outlasts the leader',
  { timeout: 120_000 },
  async () => {
    const cluster = createCluster(QUEUES.map((name) => queueXml(name)));
    onTestFinished(cluster.close);
    await cluster.start();
    const { leader, followers } = await cluster.roles();
    const writes = watchWrites();
    const subscribeAll = (client) => Promise.all(QUEUES.map((queue) => client.subscribe(queue, { maxBacklog: 100 })));

    const client = await clientOf(followers[0]);
    const sent = QUEUES.flatMap((topic) => times(EACH, (n) => ({ topic, data: `${topic}${n}` })));
    const stored = await Promise.all(sent.map(({ topic, data }) => client.publish(topic, data)));
    expect(await Promise.all(QUEUES.map((queue) => held(leader, queue)))).toEqual(QUEUES.map(() => EACH));
    const messages = (await Promise.all((await subscribeAll(client)).map((each) => take(each, EACH)))).flat();
    expect(
      messages.map(({ topic, data, bookmark, deliveryCount }) => ({ topic, data, bookmark, deliveryCount })),
    ).toEqual(sent.map((message, index) => ({ ...message, bookmark: stored[index].bookmark, deliveryCount: 1 })));
    expect(await Promise.all(messages.map((message) => message.ack()))).toEqual(sent.map(() => ({ status: 'done' })));
    expect(writes).toMatchObject([
      { op: 'publishMany', topics: QUEUES },
      { op: 'ackMany', queues: QUEUES },
    ]);

    await client.close();
    await leader.process.kill('SIGKILL');
    // A message that had come back would be delivered before these.
    const survivor = await clientOf(followers[1], { timeoutMs: 60_000 });
    await Promise.all(QUEUES.map((queue) => survivor.publish(queue, 'last')));
    for (const subscription of await subscribeAll(survivor)) expect((await take(subscription, 1))[0].data).toBe('last');
    expect(await Promise.all(QUEUES.map((queue) => held(followers[1], queue)))).toEqual([1, 1, 1]);
  },
);
