import { connect } from '@millrace/client';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { figuresOf } from '../testing/load.ts';
import { until } from '../testing/processes.ts';
import { createCluster } from './testing/cluster.ts';
import { NATS_SERVER } from './testing/nats-nodes.ts';

describe.skipIf(!NATS_SERVER)('jobs in a cluster', { timeout: 120_000 }, () => {
  const cluster = createCluster([]);

  beforeAll(() => cluster.start());
  afterAll(() => cluster.close());

  test('a schedule, a pause, a rate and a flow go through a takeover', async () => {
    const { leader, followers } = await cluster.roles();
    const client = await connect(
      followers.map(({ url }) => url),
      { timeoutMs: 60_000 },
    );
    onTestFinished(() => client.close());
    const figures = (name) => figuresOf(client, name);
    const [ticks, render, bind] = await Promise.all(
      ['ticks', 'render', 'bind'].map((name) => client.defineQueue(name)),
    );
    const calls = await client.defineQueue('calls', { rate: { limit: 2, perMs: 3_600_000 } });

    const firings = [];
    await client.schedule('tick', { everyMs: 100, topic: 'ticks', data: {}, missed: 'all' });
    await Promise.all([1, 2, 3].map((n) => calls.publish(n)));
    await calls.consume(() => {});
    const [, , book] = await client.publishAll([
      { topic: 'render', data: 1 },
      { topic: 'render', data: 2 },
      { topic: 'bind', data: {}, after: [0, 1], keepResult: true },
    ]);
    const awaited = bind.result(book.bookmark);
    await bind.consume((job) => job.results());
    await render.consume(
      async (job) => {
        if (job.data === 1) await render.pause();
        return job.data * 10;
      },
      { concurrency: 1, maxBacklog: 1 },
    );
    await until(async () => (await figures('render')).totals.acked === 1 && (await figures('ticks')).available > 2);
    await until(async () => (await figures('calls')).totals.acked === 2);

    await leader.process.kill('SIGKILL');
    await until(
      async () => (await figures('render')).subscriptions === 1 && (await figures('calls')).subscriptions === 1,
    );
    const takenOverMs = Date.now();
    expect(await figures('render')).toMatchObject({ paused: true, available: 1, leased: 0 });
    expect(await figures('bind')).toMatchObject({ blocked: 1, leased: 0 });
    expect(await figures('calls')).toMatchObject({ throttled: true, available: 1, leased: 0 });
    await render.resume();
    expect(await awaited).toEqual([10, 20]);

    await ticks.consume((job) => firings.push(Date.parse(job.headers['millrace-scheduled-for'])));
    await until(() => firings.at(-1) > takenOverMs);
    expect(firings).toEqual(firings.map((_, index) => firings[0] + index * 100));
  });
});
