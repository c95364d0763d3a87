import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { connect } from '@millrace/client';
import { expect, onTestFinished, test } from 'vitest';
import { commandsIn, samplesIn } from './testing/docs-pages.ts';
import { figuresOf } from './testing/load.ts';
import { ROOT, serve, start, until } from './testing/processes.ts';

const README = 'examples/invoicing/README.md';
const [SERVE, WORKER, BILL, TEST] = samplesIn('sh')
  .filter(({ path }) => path === README)
  .flatMap(({ code }) => commandsIn(code))
  .map((words) => words.slice(1));

async function application() {
  const server = await serve(SERVE.slice(2));
  const env = { MILLRACE_URL: server.url, MAIL_URL: undefined };
  async function startWorker(more = {}) {
    const worker = start(WORKER, { env: { ...env, ...more } });
    await worker.printed(/^ready\n/);
    return worker;
  }
  const client = await connect(server.url);
  onTestFinished(() => client.close());
  const mailQueue = () => figuresOf(client, 'mail');
  return { client, mailQueue, startWorker, bill: (args = BILL) => start(args, { env }).ended };
}

/** A mail provider that answers only when the test does. */
async function provider() {
  const requests = [];
  const server = createServer(async (request, response) => {
    requests.push({ mail: await json(request), key: request.headers['idempotency-key'], response });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return { requests, env: { MAIL_URL: `http://127.0.0.1:${server.address().port}` } };
}

test("the README's commands print an invoice and mail it", async () => {
  const { startWorker, bill } = await application();
  const worker = await startWorker();
  const { code, stdout, stderr } = await bill();
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  expect(stdout.trim().split(/\s+/).join(' ')).toBe('seats 120.00 storage 34.50 support 99.00 total 253.50');
  expect(readFileSync(join(ROOT, README), 'utf8')).toContain('253.50');
  await worker.printed(/(mailed \S+: Your invoice for 2030-01: \$253\.50\n){2}/);
  expect(await worker.kill('SIGINT')).toMatchObject({ code: 0, stderr: '' });
});

test("the application's own tests pass", async () => {
  const { code, stdout } = await start(['--test-reporter=tap', ...TEST]).ended;
  expect(code, stdout).toBe(0);
  expect(stdout).toMatch(/^# pass 5\n# fail 0$/m);
});

test('billing says what is wrong with no queues, or with an unknown tenant', async () => {
  const { bill } = await application();
  expect(await bill()).toMatchObject({ code: 1, stderr: expect.stringContaining('Start worker.js') });
  expect(await bill([BILL[0], 'nobody', '2030-01'])).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/^Usage/),
  });
});

test('on SIGTERM the worker finishes its running jobs, and leaves the rest to the next', async () => {
  const { client, mailQueue, startWorker } = await application();
  const { requests, env } = await provider();
  const worker = await startWorker(env);
  await client.publishAll(['a', 'b', 'c'].map((to) => ({ topic: 'mail', data: { tenant: 't', to, subject: 'hi' } })));
  await until(() => requests.length === 2);

  const ended = worker.kill('SIGTERM');
  await worker.printed(/stopping/);
  expect(await mailQueue()).toMatchObject({ leased: 2, available: 1 });
  for (const { response } of requests) response.end();
  const { code, stdout, stderr } = await ended;
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  expect(stdout).toMatch(/stopping.*\n(mailed [ab]: hi\n){2}stopped\n$/);
  expect(await mailQueue()).toMatchObject({ leased: 0, available: 1, totals: { acked: 2, failed: 0 } });

  await (await startWorker()).printed(/mailed c: hi/);
});

test('a second signal ends a worker whose job hangs', async () => {
  const { startWorker, bill } = await application();
  const { requests, env } = await provider();
  const worker = await startWorker(env);
  await bill();
  await until(() => requests.length > 0);
  void worker.kill('SIGTERM');
  await worker.printed(/stopping/);
  expect((await worker.kill('SIGINT')).code).toBe('SIGINT');
});

test('a mail that gets a 429 is sent again under the same key, with no attempt used', async () => {
  const { client, mailQueue, startWorker } = await application();
  const { requests, env } = await provider();
  const worker = await startWorker(env);
  const { bookmark } = await client.publish('mail', { tenant: 't', to: 'a', subject: 'hi' });
  await until(() => requests.length === 1);
  requests[0].response.writeHead(429, { 'retry-after': '1' }).end();
  await until(() => requests.length === 2);
  requests[1].response.end();
  await worker.printed(/mailed a/);
  expect(requests.map(({ key }) => key)).toEqual([bookmark, bookmark]);
  expect((await mailQueue()).totals).toMatchObject({ deferred: 1, failed: 0 });
});

test('the worker fails if the server ends one of its consumers', async () => {
  const { client, startWorker } = await application();
  const worker = await startWorker();
  await client.queue('mail').delete();
  expect(await worker.ended).toMatchObject({ code: 1, stderr: expect.stringContaining('not_a_queue') });
});
