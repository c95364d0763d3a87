import { openJournal, repairJournal } from '@millrace/journal';
import { expect, test, vi } from 'vitest';
import { openClient } from '../../../packages/client/src/open-client.ts';
import { Machine } from './machine.ts';
import { addTable, drawPlan, SOW_TOPIC } from './workload/plan.ts';
import { Drive } from './world/drive.ts';
import { World } from './world/world.ts';

const SEEDS = [1, 2, 3, 4, 5, 6];

test.each(SEEDS)('what recovery counts as durable is so, even after a sync failed in recovery: seed %i', (seed) => {
  const world = new World(seed);
  const drive = new Drive(world);
  const open = (life = { alive: true }) =>
    openJournal({ directory: '/j', segmentBytes: 4096, disk: drive.mount(life) });
  const story = async () => {
    const life = { alive: true };
    const first = await open(life);
    first.append({ count: 1, timeMs: 0, payload: Buffer.from('unsynced') });
    drive.onOperation = (operation) => {
      life.alive &&= operation !== 'sync';
    };
    void first.commit();
    await world.sleep(100);
    drive.failing.add('sync');
    await expect(open()).rejects.toMatchObject({ code: 'storage_failed' });
    expect((await open()).nextSeq).toBe(2);
    drive.losePower();
    expect((await open()).nextSeq).toBe(2);
  };
  return world.run(story());
});

test.each(SEEDS)('with no checkpoint, damage to the snapshot that retention wrote costs nothing: seed %i', (seed) => {
  const world = new World(seed);
  const plan = drawPlan(world.random);
  Object.assign(plan.settings.journal, { segmentBytes: 1500, retentionMs: 100, sizeBytesMax: null });
  const machine = new Machine(world, plan);
  const { drive } = machine;
  drive.onOperation = (operation, path) => {
    if (operation === 'rename' && path.endsWith('checkpoint')) drive.failing.add('rename');
  };
  const story = async () => {
    const client = await openClient(machine.platform('client'), 'ws://sim');
    await client.publish(SOW_TOPIC, { key: 'old' });
    await client.subscribe('once', { maxBacklog: 20 });
    for (let n = 0; n < 10; n++) await client.publish('once', { text: 'x'.repeat(2000) });
    await world.sleep(3000);
    const segments = [...drive.files]
      .filter(([path]) => path.endsWith('.segment'))
      .sort(([a], [b]) => (a < b ? -1 : 1));
    expect(Number.parseInt(segments[0][0].split('/').at(-1), 10)).toBeGreaterThan(0);
    const [, last] = segments.at(-1);
    last.flip(last.cached.lastIndexOf('snapshot'), 0);
    machine.losePower();
    await world.sleep(1000);
    const records = [];
    for await (const { data } of client.sow(SOW_TOPIC)) records.push(data);
    expect(records).toEqual([{ key: 'old' }]);
  };
  return world.run(story());
});

test("a flipped bit in a segment's version is damage, and its repair loses nothing", () => {
  const world = new World(1);
  const drive = new Drive(world);
  const place = { directory: '/j', segmentBytes: 4096, disk: drive.mount({ alive: true }) };
  const story = async () => {
    const journal = await openJournal(place);
    journal.append({ count: 1, timeMs: 0, payload: Buffer.from('kept') });
    await journal.commit();
    await journal.close();
    drive.files.get(`/j/${'0'.repeat(20)}.segment`).flip(8, 3);
    await expect(openJournal(place)).rejects.toMatchObject({ code: 'journal_damaged' });
    await repairJournal(place);
    expect(Buffer.from((await openJournal(place)).find(1).payload).toString()).toBe('kept');
  };
  return world.run(story());
});

test('history that retention had let go of is not taken in by a restart, though its files could not be removed', () => {
  const world = new World(1);
  const plan = drawPlan(world.random);
  Object.assign(plan.settings.journal, { segmentBytes: 1500, retentionMs: 100, sizeBytesMax: null });
  plan.settings.journal.topics.push({ pattern: { text: 'old', regex: false }, messageType: 'json' });
  const machine = new Machine(world, plan);
  const { drive } = machine;
  drive.onOperation = (operation, path) => {
    const isCheckpoint = operation === 'rename' && path.endsWith('checkpoint');
    if (isCheckpoint || (operation === 'remove' && path.endsWith('.segment'))) drive.failing.add(operation);
  };
  const story = async () => {
    const client = await openClient(machine.platform('client'), 'ws://sim');
    for (let n = 0; n < 10; n++) await client.publish('old', { key: n, text: 'x'.repeat(2000) });
    await world.sleep(3000);
    expect(machine.probe.state.journal.firstSeq).toBe(11);
    plan.settings.journal.retentionMs = null;
    addTable(plan.settings, 'old');
    machine.reload();
    await client.defineQueue('late', { underlyingTopic: 'old', recoveryPoint: 'epoch' });
    await world.sleep(1000);
    machine.kill();
    await world.sleep(1000);
    const { queues, tables } = await client.status();
    expect(machine.probe.state.journal.firstSeq).toBe(1);
    expect([
      queues.find(({ name }) => name === 'late').available,
      tables.find(({ name }) => name === 'old').rows,
    ]).toEqual([0, 0]);
  };
  return world.run(story());
});

test('a client that was frozen just after it sent something is heard from as soon as it thaws', () => {
  const world = new World(1);
  const machine = new Machine(world, drawPlan(world.random));
  const life = { alive: true };
  const story = async () => {
    const client = await openClient(machine.platform('client', undefined, life), 'ws://sim', { heartbeatMs: 1000 });
    await client.publish('jobs', { id: 'a' });
    const send = vi.spyOn(machine.connections.at(-1), 'send');
    life.pausedUntilMs = world.nowMs + 5000;
    await world.sleep(5010);
    expect(send).toHaveBeenCalledOnce();
  };
  return world.run(story());
});

test('a job that waited unread while its worker was frozen has its lease extended in time', () => {
  const world = new World(1);
  const plan = drawPlan(world.random);
  plan.settings.queues.find(({ name }) => name === 'jobs').leaseMs = 6500;
  const machine = new Machine(world, plan);
  const life = { alive: true };
  const story = async () => {
    const worker = await openClient(machine.platform('worker', undefined, life), 'ws://sim', { heartbeatMs: 1000 });
    const client = await openClient(machine.platform('client'), 'ws://sim');
    await worker.consume('jobs', () => world.sleep(4000));
    life.pausedUntilMs = world.nowMs + 5000;
    await client.publish('jobs', { id: 'a' });
    await world.sleep(10_000);
    const [{ totals }] = (await client.status({ queue: 'jobs' })).queues;
    expect(totals).toMatchObject({ delivered: 1, failed: 0, acked: 1 });
  };
  return world.run(story());
});
