import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { openJournal } from '@millrace/journal';
import { decodeFrame, encodeFrame, systemClock } from '@millrace/protocol';
import { expect, onTestFinished, test, vi } from 'vitest';
import { loadSettings } from '../config/index.ts';
import { createLog } from '../log.ts';
import { rawPublish } from '../testing/raw-client.ts';
import { Broker } from './broker.ts';

/** A broker on a real journal, whose next commit can be held back, with one link. */
async function setUp(semantics) {
  const data = mkdtempSync(join(tmpdir(), 'millrace-'));
  const settings = loadSettings({ queues: ['q'], data });
  Object.assign(settings.queues[0], { semantics, fairnessModel: 'round-robin' });
  const journal = await openJournal(settings.journal);
  const onFailure = vi.fn();
  const broker = await Broker.open({
    journal,
    settings,
    clock: systemClock,
    log: createLog('silent'),
    epoch: 1,
    onFailure,
  });
  onTestFinished(async () => {
    await broker.close();
    rmSync(data, { recursive: true });
  });
  const ops = [];
  const link = { address: 'test', pause: vi.fn(), resume: vi.fn(), close() {}, destroy: vi.fn() };
  link.send = (frame, done) => {
    ops.push(...decodeFrame(frame).map((event) => event.op));
    queueMicrotask(done);
  };
  const listener = broker.connect(link);
  const send = (...commands) => listener.onFrame(Buffer.from(encodeFrame(commands)));
  send({ op: 'hello', client: 'c', messageType: 'json' });
  ops.length = 0;
  const holdCommit = () =>
    new Promise((reached) => {
      const commit = journal.commit.bind(journal);
      journal.commit = () => {
        journal.commit = commit;
        return new Promise((resolve, reject) => reached({ proceed: () => resolve(commit()), reject }));
      };
    });
  return { ops, link, send, holdCommit, onFailure };
}

const SUBSCRIBE = { op: 'subscribe', id: 9, sub: 1, topic: 'q', credit: 1000 };

test('nothing is confirmed or delivered before it is on disk', async () => {
  const { ops, send, holdCommit } = await setUp('at-least-once');
  const holding = holdCommit();
  send(rawPublish(1, 'q', ['1']), SUBSCRIBE, { ...SUBSCRIBE, sub: 2, bookmark: '0' });
  const held = await holding;
  expect(ops).toEqual([]);
  held.proceed();
  await vi.waitFor(() => expect(ops).toEqual(['ok', 'ok', 'ok', 'messages', 'messages']));
});

test('an at-most-once removal is on disk before the message is sent', async () => {
  const { ops, send, holdCommit } = await setUp('at-most-once');
  send(rawPublish(1, 'q', ['1']));
  await vi.waitFor(() => expect(ops).toEqual(['ok']));
  const holding = holdCommit();
  send(SUBSCRIBE);
  const held = await holding;
  expect(ops).not.toContain('messages');
  held.proceed();
  await vi.waitFor(() => expect(ops).toContain('messages'));
});

test('a failed sync confirms nothing, and stops the broker', async () => {
  const { ops, link, send, holdCommit, onFailure } = await setUp('at-least-once');
  const holding = holdCommit();
  send(rawPublish(1, 'q', ['1']));
  (await holding).reject(new Error('EIO'));
  await vi.waitFor(() => expect(onFailure).toHaveBeenCalledOnce());
  expect([ops, link.destroy.mock.calls.length]).toEqual([[], 1]);
});

test('a client that outruns the disk is not read until the disk catches up', async () => {
  const { link, send, holdCommit } = await setUp('at-least-once');
  const holding = holdCommit();
  for (const id of [1, 2]) send(rawPublish(id, 'q', ['x'.repeat(9_000_000)]));
  const held = await holding;
  expect([link.pause.mock.calls.length, link.resume.mock.calls.length]).toEqual([1, 0]);
  held.proceed();
  await vi.waitFor(() => expect(link.resume).toHaveBeenCalledOnce(), 10_000);
});
