import { Client } from '@stomp/stompjs';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { chromiumPath, launchChromium } from '../testing/chromium.ts';
import { until } from '../testing/processes.ts';
import { createCluster, queueXml } from './testing/cluster.ts';
import { NATS_SERVER } from './testing/nats-nodes.ts';

async function stompClientOf({ url }) {
  const client = new Client({ webSocketFactory: () => new WebSocket(url, ['v12.stomp']), reconnectDelay: 0 });
  onTestFinished(() => client.deactivate({ force: true }));
  client.activate();
  await until(() => client.connected);
  return client;
}

describe.skipIf(!NATS_SERVER)('three instances', () => {
  const cluster = createCluster([queueXml('Work')]);

  beforeAll(() => cluster.start());
  afterAll(() => cluster.close());

  test('carry STOMP sends, nacks and acks between the leader and a follower, both ways', async () => {
    const { leader, followers } = await cluster.roles();
    const figures = () => leader.queue('Work');
    for (const route of [
      [leader, followers[0]],
      [followers[0], leader],
    ]) {
      const [sender, worker] = await Promise.all(route.map(stompClientOf));
      const inbox = [];
      worker.subscribe('/queue/Work', (message) => inbox.push(message), { ack: 'client-individual' });
      const confirmed = new Promise((resolve) => sender.watchForReceipt('sent', resolve));
      sender.publish({ destination: '/queue/Work', headers: { receipt: 'sent', note: 'é' }, body: '{"id":1}' });
      await confirmed;
      (await until(() => inbox[0])).nack();
      const again = await until(() => inbox[1]);
      expect(JSON.parse(again.body)).toEqual({ id: 1 });
      expect(again.headers).toMatchObject({ note: 'é', redelivered: 'true' });
      expect(await figures()).toMatchObject({ available: 0, leased: 1 });
      again.ack();
      await worker.deactivate();
      await expect.poll(figures, { timeout: 20_000 }).toMatchObject({ available: 0, leased: 0 });
    }
  });

  test.skipIf(!chromiumPath)("list the same members and roles in the leader's console and a follower's", async () => {
    const { leader, followers } = await cluster.roles();
    const browser = await launchChromium();
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    for (const instance of [leader, followers[0]]) {
      await page.goto(`${instance.adminUrl}#/cluster`);
      const column = (index) => page.locator(`tbody tr > :nth-child(${index})`).allTextContents();
      await expect.poll(() => column(1), { timeout: 20_000 }).toEqual(['a', 'b', 'c']);
      expect(await column(2)).toEqual(cluster.instances.map((each) => (each === leader ? 'Leader' : 'Follower')));
    }
  });
});
