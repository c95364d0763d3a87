import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { Validator } from '@seriousme/openapi-schema-validator';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { expect, onTestFinished, test } from 'vitest';
import { ROUTES } from '../../../apps/server/src/admin/routes/table.ts';
import { createCluster } from './cluster/testing/cluster.ts';
import { NATS_SERVER } from './cluster/testing/nats-nodes.ts';
import { samplesIn } from './testing/docs-pages.ts';
import { ROOT, scratch, serve } from './testing/processes.ts';

const sh = (args, env) => promisify(execFile)('sh', args, { env: { ...process.env, ...env } });
const runScript = ({ adminUrl }, env) =>
  sh([join(ROOT, 'examples/http/jobs.sh')], { MILLRACE_ADMIN_URL: adminUrl, ...env });

async function expectScriptToWork(server, env) {
  const lines = (await runScript(server, env)).stdout.trimEnd().split('\n');
  const settled = '{"count":1,"lost":[]}';
  expect(lines.slice(3, -1)).toEqual(['Sent one:', settled, 'Failed one:', settled, 'Dead letters:']);
  expect(JSON.parse(lines.at(-1)).messages).toMatchObject([{ body: '{"to": "nobody"}', lastError: 'No such address' }]);
}

test('the curl script works a job, fails one and finds it among the dead letters', async () => {
  const server = await serve([]);
  await expectScriptToWork(server);
  expect(await server.queue('mail')).toMatchObject({ available: 0, leased: 0, dead: 1, totals: { acked: 1 } });
});

test('the curl script obeys grants', async () => {
  const user = (name, ...grants) =>
    `<User><Name>${name}</Name><Password>pw</Password>${grants.map((grant) => `<${grant}><Topic>mail.*</Topic></${grant}>`).join('')}</User>`;
  const config = join(scratch(), 'millrace.xml');
  const users = user('owner', 'Manage', 'Read', 'Write') + user('worker', 'Read', 'Write');
  writeFileSync(config, `<AMPSConfig><Authentication>${users}</Authentication></AMPSConfig>`);
  const server = await serve([config]);
  const as = (name) => ({ MILLRACE_USER: name, MILLRACE_PASSWORD: 'pw' });
  await expect(runScript(server)).rejects.toThrow(/401.*bad_credentials/s);
  await expect(runScript(server, as('worker'))).rejects.toThrow(/403.*not_entitled/s);
  await expectScriptToWork(server, as('owner'));
});

test.skipIf(!NATS_SERVER)(
  "the curl script works through a cluster's follower, and another instance settles its leases",
  async () => {
    const cluster = createCluster([]);
    onTestFinished(cluster.close);
    await cluster.start();
    const { followers } = await cluster.roles();
    await expectScriptToWork(followers[0]);
    const post = async ({ adminUrl }, path, body) =>
      (await fetch(`${adminUrl}/api/${path}`, { method: 'POST', body: JSON.stringify(body) })).json();
    const { messages } = await post(followers[0], 'queues/mail.dead/leases', {});
    expect(await post(followers[1], 'leases/extend', { leases: [messages[0].lease] })).toEqual({ count: 1, lost: [] });
    const schedule = { everyMs: 1e9, topic: 'mail', data: 1 };
    const set = await fetch(`${followers[0].adminUrl}/api/schedules/s`, {
      method: 'PUT',
      body: JSON.stringify(schedule),
    });
    expect(await set.json()).toEqual({
      ...schedule,
      name: 's',
      missed: 'once',
      nextAt: expect.any(String),
      lastAt: null,
    });
  },
  120_000,
);

test('the OpenAPI document is valid, and describes every route and what each really answers', async () => {
  const { adminUrl } = await serve([]);
  const document = await (await fetch(`${adminUrl}/api/openapi.json`)).json();
  expect(await new Validator().validate(structuredClone(document))).toEqual({ valid: true });
  const operations = Object.entries(document.paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({ path, method: method.toUpperCase(), ...operation })),
  );
  const ajv = new Ajv2020({ strict: false });
  const check = ({ content }, value) => {
    const schema = { ...content['application/json'].schema, components: document.components };
    expect(ajv.validate(schema, value), ajv.errorsText()).toBe(true);
  };
  const called = new Set();
  async function call(id, body, query = '') {
    const { path, method, requestBody, responses } = operations.find(({ operationId }) => operationId === id);
    const response = await fetch(adminUrl + path.replace(/\{\w+\}/, 'q') + query, {
      method,
      body: JSON.stringify(body),
    });
    const text = await response.text();
    expect(response.status, text).toBe(200);
    called.add(id);
    if (body && id !== 'publish') check(requestBody, body);
    if (id === 'getMetrics') return text;
    check(responses[200], JSON.parse(text));
    return JSON.parse(text);
  }
  const { spec } = await call('defineQueue', { rate: { limit: 99, perMs: 1000 }, maxDeliveries: null });
  await call('defineQueue', spec);
  await call('publish', { n: 1 });
  await call('groupMessages', undefined, '?by=/n');
  await call('setSchedule', { cron: '@yearly', topic: 'q', data: {} });
  const leases = (await call('takeLeases', { waitMs: 10_000 })).messages.map(({ lease }) => lease);
  for (const { id, method } of ROUTES) if (method === 'GET' && !called.has(id)) await call(id);
  for (const verb of ['extend', 'cancel', 'ack']) await call(`${verb}Leases`, { leases });
  for (const verb of ['runNow', 'redrive', 'remove']) await call(`${verb}Messages`, { filter: '1=1' });
  for (const id of ['reload', 'pauseQueue', 'resumeQueue', 'deleteSchedule', 'deleteQueue']) await call(id);
  expect([...called].sort()).toEqual(ROUTES.map(({ id }) => id).sort());
  expect(operations).toHaveLength(ROUTES.length);
});

test("the HTTP page's samples run, in order", async () => {
  const { adminUrl } = await serve([]);
  const script = samplesIn('sh')
    .filter(({ path }) => path === 'docs/http.md')
    .map(({ code }) => code.replaceAll('http://127.0.0.1:8085', adminUrl));
  const { stdout } = await sh([
    '-ec',
    `curl() { command curl --fail --silent --show-error "$@"; }\n${script.join('')}`,
  ]);
  expect(stdout).toContain('{"count":1,"lost":[]}');
});
