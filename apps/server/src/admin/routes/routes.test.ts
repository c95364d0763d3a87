import { connect } from 'node:net';
import { text as readText } from 'node:stream/consumers';
import { expect, test, vi } from 'vitest';
import { numbers, publishAll, serve } from '../../testing/fixture.ts';

const eventually = (check) => vi.waitFor(check, { timeout: 20_000 });

async function setUp(config, spec = {}) {
  const fixture = await serve(config);
  /** Sends its body as curl does, with the content type of a form. */
  async function api(line, body, { headers, signal } = {}) {
    const [method, path] = line.split(' ');
    const response = await fetch(`${fixture.server.adminUrl}/api/${path}`, {
      method,
      body: typeof body === 'string' || body instanceof Uint8Array ? body : JSON.stringify(body),
      headers: { 'content-type': 'application/x-www-form-urlencoded', ...headers },
      signal,
    });
    return { status: response.status, ...(await response.json()) };
  }
  await api('PUT queues/q', spec);
  const take = async (body, queue = 'q') => (await api(`POST queues/${queue}/leases`, body)).messages;
  const polled = () => eventually(async () => expect(await api('GET queues/q')).toMatchObject({ subscriptions: 1 }));
  return { fixture, api, take, polled };
}

test('each mistake gets a fitting status and names its cause', async () => {
  const { api } = await setUp({ queues: [{ Name: 'filed' }] });
  await api('POST topics/q', 1);
  for (const [line, body, status, error, headers] of [
    ['GET queues/nope', undefined, 404, /nope/],
    ['POST queues/nope/leases', {}, 404, /nope/],
    ['GET queues/q/nope', undefined, 404, /No such route/],
    ['POST queues/q', {}, 405, /PUT or GET or DELETE/],
    ['GET queues/%zz', undefined, 400, /percent/],
    ['PUT queues/q', '{oops', 400, /not valid JSON/],
    ['PUT queues/q', [], 400, /JSON object/],
    ['PUT queues/q', { maxDeliverys: 1 }, 400, /maxDeliveries/],
    ['PUT queues/q', `{"rate":${'['.repeat(999)}${']'.repeat(999)}}`, 413, /MaxBodyDepth/],
    ['PUT queues/filed', { leaseMs: 5 }, 409, /configuration file/],
    ['DELETE queues/q', undefined, 409, /force=true/],
    ['DELETE queues/q?force=yes', undefined, 400, /true or false/],
    ['DELETE queues/q?force=true', undefined, 403, /origin/i, { origin: 'https://other.example' }],
    ['GET queues/q/messages?state=dead', undefined, 400, /one of waiting/],
    ['GET queues/q/messages?limit=1001', undefined, 400, /1 to 1000/],
    ['GET queues/q/messages?limit=1&limit=2', undefined, 400, /twice/],
    ['GET queues/q/groups', undefined, 400, /"by" is missing/],
    ['POST queues/q/remove', {}, 400, /bookmarks/],
    ['POST queues/q/redrive', { filter: ' ' }, 400, /empty/],
    ['POST queues/q/redrive?filter=1=0', {}, 400, /unknown/],
    ['POST queues/q/leases', { wait: 1 }, 400, /waitMs/],
    ['POST queues/q/leases', { waitMs: 1e9 }, 400, /300000/],
    ['POST queues/filed/leases', {}, 400, /no lease period/],
    ['POST leases/ack', { leases: ['7|1|'] }, 400, /not a lease/],
    ['POST leases/ack', { leases: [], result: 1 }, 400, /one lease/],
    ['PUT schedules/s', { cron: '@daily', topic: 'q' }, 400, /"data"/],
    ['PUT schedules/s', { cron: 'soon', topic: 'q', data: 1 }, 400, /cron/],
    ['PUT schedules/s', '{"everyMs":1,"topic":"q","data":9007199254740993}', 400, /rounded/],
    ['GET schedules/s', undefined, 404, /no schedule/],
    ['DELETE schedules/s', undefined, 404, /no schedule/],
  ]) {
    expect
      .soft(await api(line, body, { headers }), line)
      .toMatchObject({ status, error: expect.stringMatching(error) });
  }
  expect(await api('GET queues/q')).toMatchObject({ available: 1, spec: { maxDeliveries: 20 } });
});

test('leases are taken up to max, extended, put off and acked, and a settled one is lost', async () => {
  const { fixture, api, take } = await setUp();
  expect(await take()).toEqual([]);
  const bookmarks = await publishAll(await fixture.connect(), 'q', numbers(4), { headers: { a: 'b' } });
  const messages = await take({ max: 3 });
  expect(messages).toEqual(
    numbers(3).map((n) => ({
      lease: expect.stringMatching(/^[\w-]+$/),
      bookmark: bookmarks[n],
      deliveryCount: 1,
      headers: { a: 'b' },
      body: `${n}`,
    })),
  );
  const [a, b, c] = messages.map(({ lease }) => lease);
  expect(await api('POST leases/ack', { leases: [a] })).toMatchObject({ count: 1, lost: [] });
  expect(await api('POST leases/ack', { leases: [a] })).toMatchObject({ count: 0, lost: [a] });
  await api('POST leases/cancel', { leases: [b], delayMs: 1e8, attempt: false });
  expect(await api('POST leases/extend', { leases: [a, b, c] })).toMatchObject({ count: 1, lost: [a, b] });
  expect(await api('GET queues/q/messages?limit=2')).toMatchObject({
    messages: [{ state: 'delayed', attempts: 0, dueAt: expect.any(String) }, { state: 'leased' }],
    more: true,
  });
  expect(await api('POST queues/q/run-now', { bookmarks })).toMatchObject({ count: 1 });
  await fixture.restart();
  expect(await take({ max: 9 })).toHaveLength(3);
  expect(await api('POST leases/cancel', { leases: [c] })).toMatchObject({ count: 0, lost: [c] });
});

test('a long poll gets a later job, and its result reaches the requester', async () => {
  const { fixture, api, take, polled } = await setUp();
  const taking = take({ waitMs: 50_000, filter: '/n = 1' });
  await polled();
  const result = (await fixture.connect()).queue('q').request({ n: 1 });
  await api('POST leases/ack', { leases: [(await taking)[0].lease], result: { ok: true } });
  expect(await result).toEqual({ ok: true });
});

test('a poll ends when its client goes, its queue is deleted or the server stops', async () => {
  const { fixture, api, polled } = await setUp();
  const poll = (options) => api('POST queues/q/leases', { waitMs: 300_000 }, options);
  const leaving = new AbortController();
  const left = poll({ signal: leaving.signal }).catch(() => {});
  await polled();
  leaving.abort();
  await Promise.all([left, api('POST topics/q', 1)]);
  await eventually(async () =>
    expect(await api('GET queues/q')).toMatchObject({ subscriptions: 0, available: 1, totals: { failed: 0 } }),
  );
  await api('POST queues/q/pause');
  const deleted = poll();
  await polled();
  await api('DELETE queues/q?force=true');
  expect(await deleted).toMatchObject({ status: 404 });
  await api('PUT queues/q');
  const stopped = poll();
  await polled();
  await fixture.stop();
  expect(await stopped).toMatchObject({ status: 503, code: 'shutting_down' });
});

test('a job that was taken for a client that has hung up returns, and uses up no attempt', async () => {
  const { fixture, api } = await setUp({}, { leaseMs: 1e8 });
  await publishAll(await fixture.connect(), 'q', numbers(10));
  let answered = 0;
  for (const _ of numbers(10)) {
    const socket = connect(new URL(fixture.server.adminUrl).port, '127.0.0.1');
    socket.end('POST /api/queues/q/leases HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Length: 0\r\n\r\n');
    if ((await readText(socket)).includes('"lease"')) answered++;
  }
  await eventually(async () => {
    const { leased, subscriptions, totals } = await api('GET queues/q');
    expect([leased, subscriptions, totals.failed]).toEqual([answered, 0, 0]);
    expect(totals.delivered).toBeGreaterThan(answered);
  });
});

test('dead letters are grouped by error, redriven and taken again', async () => {
  const { api, take } = await setUp({}, { maxDeliveries: 1, maxPerSubscriptionBacklog: 2 });
  for (const path of ['q?replaceKey=k', 'q?replaceKey=k', 'q']) await api(`POST topics/${path}`, 1);
  const { messages, warning } = await api('POST queues/q/leases', { max: 3 });
  expect(warning).toMatch(/take 2, not 3/);
  await api('POST leases/cancel', { leases: messages.map(({ lease }) => lease), error: 'bad' });
  expect(await api("GET queues/q.dead/groups?by=HEADER('millrace-last-error')")).toMatchObject({
    groups: [{ value: 'bad', count: 2 }],
  });
  expect(await api('POST queues/q.dead/redrive')).toMatchObject({ count: 2, skipped: 0 });
  const [{ lease }] = await take();
  expect(await api('POST leases/ack', { leases: [lease] })).toMatchObject({ count: 1 });
  expect(await api('POST queues/q/remove', { filter: '1=1' })).toMatchObject({ count: 1 });
});

test('a queue of another type and an odd name carries bytes that are not UTF-8', async () => {
  const { api } = await setUp();
  await api('PUT queues/a%2Fb?type=binary');
  await api('POST topics/a%2Fb?type=binary', Uint8Array.of(255, 0));
  const [message] = (await api('POST queues/a%2Fb/leases?type=binary')).messages;
  expect([message.body, message.bodyBase64]).toEqual([undefined, '/wA=']);
  expect(await api('POST leases/ack', { leases: [message.lease] })).toMatchObject({ count: 1 });
});

test("a user cannot take what it may not read, or extend another's lease", async () => {
  const user = (Name, Topic) => ({ Name, Password: 'pw', Read: { Topic }, Write: { Topic } });
  const User = [user('a', 'q'), user('b', 'q'), user('c', 'other')];
  const { api } = await setUp({ queues: [{ Name: 'q', LeasePeriod: '1m' }], Authentication: { User } });
  const as = (name) => ({ headers: { authorization: `Basic ${btoa(`${name}:pw`)}` } });
  await api('POST topics/q', 1, as('a'));
  expect(await api('POST queues/q/leases', {}, as('c'))).toMatchObject({ status: 403 });
  expect(await api('GET queues/q/messages', undefined, as('c'))).toMatchObject({ status: 403 });
  const leases = [(await api('POST queues/q/leases', {}, as('a'))).messages[0].lease];
  expect(await api('POST leases/ack', { leases }, as('c'))).toMatchObject({ status: 403 });
  expect(await api('POST leases/extend', { leases }, as('b'))).toMatchObject({ lost: leases });
  expect(await api('POST leases/extend', { leases }, as('a'))).toMatchObject({ count: 1 });
});

test('a schedule can be read, sent back with a change, listed and deleted', async () => {
  const { api } = await setUp();
  await api('PUT schedules/tick', { cron: '@yearly', topic: 'q', data: null, headers: { a: 'b' } });
  const { status: _, ...schedule } = await api('GET schedules/tick');
  expect(schedule).toMatchObject({ name: 'tick', timeZone: 'UTC', data: null, headers: { a: 'b' }, lastAt: null });
  await api('PUT schedules/tick', { ...schedule, data: { n: 1 } });
  expect((await api('GET schedules')).schedules).toEqual([{ ...schedule, data: { n: 1 } }]);
  await api('DELETE schedules/tick');
  expect((await api('GET schedules')).schedules).toEqual([]);
});
