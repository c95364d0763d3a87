import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { expect, onTestFinished, test, vi } from 'vitest';
import { startServer } from '../../../../apps/server/dist/index.js';
import { connect } from '../../../../packages/client/dist/index.js';
import { millraceCommandsIn, samplesIn } from '../testing/docs-pages.ts';
import { project } from '../testing/docs-project.ts';
import { COMMAND, ROOT, scratch, start } from '../testing/processes.ts';

const ORDER = { id: 1, region: 'EU', qty: 200, sku: '42', state: 'open', url: 'data:,ok' };
const on = (page, ...languages) => samplesIn(...languages).filter(({ path }) => path === page);
const TABLES = on('docs/sow-and-views.md', 'xml')[0].code;

/** What a page's samples take for granted: a configuration, queues that hold one order each, and anything else. */
const STAGES = {
  'docs/sdk.md': { xml: TABLES, queues: ['Work', 'Invoices'], prepare: (client) => client.publish('Orders', ORDER) },
  'docs/sow-and-views.md': { xml: TABLES },
  'docs/stomp.md': { prepare: (client) => client.defineQueue('Work') },
  'docs/from-amps.md': { queues: ['WorkToDo'] },
  'docs/queues.md': { prepare: (client) => client.defineQueue('mail') },
  'docs/schedules.md': {
    queues: ['reports'],
    prepare: (client) => client.schedule('morning-report', { cron: '@yearly', topic: 'reports', data: {} }),
  },
};

/** Pages whose samples build on one another. */
const IN_ORDER = ['README.md', 'docs/inspecting.md'];
/** The first two have tests of their own. The journal's package is not built, so Node cannot import it. */
const NOT_HERE = ['docs/tutorial.md', 'docs/tracing.md', 'packages/journal/README.md'];

async function stage(page) {
  const { xml = '<AMPSConfig/>', queues = [], prepare } = STAGES[page] ?? {};
  const directory = scratch();
  const config = join(directory, 'millrace.xml');
  writeFileSync(config, xml);
  const ports = { listen: '127.0.0.1:0', admin: '127.0.0.1:0' };
  const server = await startServer({ config, data: join(directory, 'data'), ...ports, logLevel: 'error' });
  onTestFinished(() => server.close());
  const client = await connect(server.url);
  onTestFinished(() => client.close());
  for (const name of queues) await (await client.defineQueue(name)).publish(ORDER);
  await prepare?.(client);
  return { url: server.url, client, cwd: project() };
}

function launch(code, { url, cwd }) {
  const source = code.replace(/(ws:\/\/)?127\.0\.0\.1:9007/g, url);
  writeFileSync(
    join(cwd, 'main.js'),
    ts.transpile(source, { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.ESNext }),
  );
  return start(['main.js'], { cwd, env: { FORCE_COLOR: '0' } });
}

/** A sample prints what its comments say, and ends well. One that runs until Ctrl-C must print that, or else ack a job. */
async function check({ where, code }, staged) {
  const expected = [...code.matchAll(/\/\/ prints: (.*)/g)].map(([, line]) => line);
  const program = launch(code, staged);
  const printed = () => expect(program.stdout.trimEnd().split('\n'), `${where}\n${program.stderr}`).toEqual(expected);
  if (code.includes('// Runs until Ctrl-C.')) {
    const acked = async () => {
      const { queues } = await staged.client.status();
      expect(
        queues.filter(({ totals }) => totals.acked > 0),
        program.stderr,
      ).not.toEqual([]);
    };
    await vi.waitFor(expected.length > 0 ? printed : acked, { timeout: 30_000, interval: 20 });
    expect([program.code, program.stderr]).toEqual([undefined, '']);
  } else {
    expect((await program.ended).code, `${where}\n${program.stderr}`).toBe(0);
    if (expected.length > 0) printed();
  }
}

const alone = samplesIn('ts', 'js').filter(
  // BullMQ's side of a comparison needs Redis on its usual port.
  ({ path, code }) => ![...IN_ORDER, ...NOT_HERE].includes(path) && !code.includes("from 'bullmq'"),
);

test.for(alone)('$where runs as it says', async (sample) => check(sample, await stage(sample.path)));

test.for(IN_ORDER)('the samples of %s run in order', async (page) => {
  const staged = await stage(page);
  copyFileSync(join(ROOT, 'README.md'), join(staged.cwd, 'README.md'));
  for (const sample of on(page, 'ts', 'js')) await check(sample, staged);

  const commands = on(page, 'sh').flatMap(({ code }) => millraceCommandsIn(code));
  let printed = '';
  for (const args of commands.filter(([name]) => name !== 'serve')) {
    const run = await start([COMMAND, ...args], { env: { MILLRACE_URL: staged.url } }).ended;
    expect(run.code, run.stderr).toBe(0);
    printed += run.stdout;
  }
  for (const [name, , data] of commands) if (name === 'publish') expect(printed).toContain(data);
});

test('the sample of the tracing page prints a send span and a process span of one trace', async () => {
  const [{ code }, ...others] = on('docs/tracing.md', 'ts', 'js');
  expect(others).toEqual([]);
  const program = launch(code, await stage('docs/tracing.md'));
  await program.printed(/^(?=.*name: 'send mail')(?=.*name: 'process mail')/s);
  expect(new Set(program.stdout.match(/traceId: '\w+'/g)).size).toBe(1);
});
