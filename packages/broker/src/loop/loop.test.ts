import { describe, expect, test, vi } from 'vitest';
import { rawPublish } from '../../../../apps/server/src/testing/raw-client.ts';
import { bareBroker } from '../testing/bare-broker.ts';

/** A broker whose next commit can be held back. */
async function setUp(semantics, rules = {}, hello = {}) {
  const time = { ms: 1 };
  const bare = await bareBroker({
    clock: { monotonicMs: () => time.ms },
    rules: { semantics, fairnessModel: 'round-robin', ...rules },
    hello,
  });
  const { journal } = bare;
  const holdCommit = () =>
    new Promise((reached) => {
      const commit = journal.commit.bind(journal);
      journal.commit = () => {
        journal.commit = commit;
        return new Promise((resolve, reject) => reached({ proceed: () => resolve(commit()), reject }));
      };
    });
  return { ...bare, time, holdCommit };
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

describe('with a backlog of one, and a second message on disk', () => {
  const ACK = { op: 'ack', id: 10, queue: 'q', epoch: 1, ranges: [1, 1] };

  async function holdingFirst(semantics = 'at-least-once', rules = {}, bodies = ['{"k":1}', '{"k":1}']) {
    const fixture = await setUp(semantics, rules);
    fixture.send(rawPublish(1, 'q', bodies), SUBSCRIBE);
    await vi.waitFor(() => expect(fixture.ops).toContain('messages'));
    fixture.ops.length = 0;
    return fixture;
  }

  /** What has been sent when the commit begins, and what follows it. */
  async function around({ ops, send, holdCommit }, ...commands) {
    const holding = holdCommit();
    send(...commands);
    const held = await holding;
    const before = ops.splice(0);
    held.proceed();
    await vi.waitFor(() => expect(ops).toContain('ok'));
    return [before, ops];
  }

  test("the second goes out before the first one's ack is synced, and the ack's reply after", async () => {
    expect(await around(await holdingFirst(), ACK)).toEqual([['messages'], ['ok']]);
  });

  test('it goes out during a commit too', async () => {
    const { ops, send, holdCommit } = await holdingFirst();
    const holding = holdCommit();
    send(rawPublish(2, 'q', ['3']));
    const held = await holding;
    send(ACK);
    await vi.waitFor(() => expect(ops).toEqual(['messages']));
    held.proceed();
  });

  test.each([
    ['an ordering key', 'at-least-once', { orderingKey: '/k' }],
    ['barriers', 'at-least-once', { barrierExpression: '/k = 2' }],
    ['at-most-once delivery', 'at-most-once', {}],
  ])('it waits for the sync in a queue with %s', async (_, semantics, rules) => {
    expect(await around(await holdingFirst(semantics, rules), ACK)).toEqual([[], ['ok', 'messages']]);
  });

  test('it waits for a cancel to be synced', async () => {
    expect(await around(await holdingFirst(), { ...ACK, op: 'cancel' })).toEqual([[], ['ok', 'messages']]);
  });

  test('it waits if no commit has succeeded lately, as after a pause', async () => {
    const fixture = await holdingFirst();
    fixture.time.ms += 1000;
    expect(await around(fixture, ACK)).toEqual([[], ['ok', 'messages']]);
  });

  test('a second that is not yet on disk waits', async () => {
    const fixture = await holdingFirst('at-least-once', {}, ['1']);
    expect(await around(fixture, rawPublish(2, 'q', ['2']), ACK)).toEqual([[], ['ok', 'ok', 'messages']]);
  });

  test('a patient ack shares the sync of a later publish', async () => {
    const fixture = await holdingFirst();
    fixture.send({ ...ACK, patient: true });
    await vi.waitFor(() => expect(fixture.ops.splice(0)).toEqual(['messages']));
    expect(await around(fixture, rawPublish(2, 'q', ['3']))).toEqual([[], ['ok', 'ok']]);
  });

  test('a patient ack that nothing follows is synced after 5 ms', async () => {
    const { ops, time, journal, send } = await holdingFirst();
    const { durableEnd } = journal;
    send({ ...ACK, patient: true });
    await vi.waitFor(() => expect(ops).toEqual(['messages']));
    expect(journal.durableEnd).toBe(durableEnd);
    time.ms += 5;
    await vi.waitFor(() => expect(ops).toEqual(['messages', 'ok']));
    expect(journal.durableEnd).toBeGreaterThan(durableEnd);
  });
});

describe('for a client that prompts, the reply to a patient ack', () => {
  async function parked() {
    const fixture = await setUp('at-least-once', {}, { prompts: true });
    const { ops, time, journal, send } = fixture;
    send(rawPublish(1, 'q', ['1']), SUBSCRIBE);
    await vi.waitFor(() => expect(ops).toContain('messages'));
    const { durableEnd } = journal;
    ops.length = 0;
    send({ op: 'ack', id: 10, queue: 'q', epoch: 1, ranges: [1, 1], patient: true });
    await vi.waitFor(() => {
      time.ms += 5;
      expect(journal.durableEnd).toBeGreaterThan(durableEnd);
    });
    expect(ops).toEqual([]);
    return fixture;
  }

  test.each([
    ['goes in front of the next event', ({ send }) => send(rawPublish(11, 'q', ['2'])), ['ok', 'ok', 'messages']],
    ['is sent when the client prompts', ({ send }) => send({ op: 'ping', prompt: true }), ['ok', 'ping']],
    ['is sent before a goodbye', ({ send }) => send({ op: 'bye' }), ['ok']],
    ['is sent alone after 100 ms', ({ time }) => (time.ms += 100), ['ok']],
  ])('%s', async (_, cause, expected) => {
    const fixture = await parked();
    cause(fixture);
    await vi.waitFor(() => expect(fixture.ops).toEqual(expected));
  });
});

describe('while a crowd of publishers keeps the server busy', () => {
  /** Three turns in a row, with no time between them. Gives how many messages each round had sent by each sync. */
  async function deliveredBySync(maxBacklog) {
    const { broker, send, holdCommit } = await setUp('at-least-once');
    const { totals } = broker.state.queues.named('json', 'q')[0].queue;
    const link = { address: 'crowd', send() {}, pause() {}, resume() {}, close() {}, destroy() {} };
    const crowd = Array.from({ length: 8 }, () => broker.attach(link));
    for (const [n, each] of crowd.entries()) each.onCommands([{ op: 'hello', client: `p${n}`, messageType: 'json' }]);
    send({ ...SUBSCRIBE, maxBacklog, credit: 100_000 });
    const counts = [];
    let held = null;
    for (const id of [1, 2, 3]) {
      const holding = holdCommit();
      for (const each of crowd) each.onCommands([rawPublish(id, 'q', ['1'])]);
      if (id > 1) send({ op: 'ack', id: 10 + id, queue: 'q', epoch: 1, ranges: [id - 1, 1] });
      held?.proceed();
      held = await holding;
      counts.push(totals.delivered);
    }
    held.proceed();
    await vi.waitFor(() => expect(totals.delivered).toBe(Math.min(24, maxBacklog + 2)));
    return counts;
  }

  test('deliveries gather, and go out when a turn has no crowd, with no timer', async () => {
    expect(await deliveredBySync(100)).toEqual([8, 8, 8]);
  });

  test('a consumer that has fallen behind is not kept waiting', async () => {
    expect(await deliveredBySync(1)).toEqual([1, 2, 3]);
  });
});
