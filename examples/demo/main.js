// Three worker processes share a queue, and one is killed in mid-job. Run it with `npm start`.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { connect } from 'millrace/client';
import { startServer } from 'millrace/server';

const QUEUE = 'Jobs';
const JOBS = 12;
const WORKERS = ['ada', 'bob', 'cy'];
const WORK_MS = 400;
/** Whoever starts this job first is killed. */
const FATAL_JOB = 5;
const PATIENCE_MS = 30_000;
const DEFAULT_URL = 'ws://127.0.0.1:9007';

const stop = new AbortController();
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => stop.abort());
process.stdout.on('error', () => stop.abort());

const workers = [];
const deliveries = [];
const finished = [];
let killed;

async function preferPort(port) {
  const probe = createServer().listen(port, '127.0.0.1');
  try {
    await once(probe, 'listening');
    await once(probe.close(), 'close');
    return `127.0.0.1:${port}`;
  } catch {
    return '127.0.0.1:0';
  }
}

async function until(what, condition) {
  const deadlineMs = Date.now() + PATIENCE_MS;
  while (!(await condition())) {
    if (Date.now() > deadlineMs) throw new Error(`Gave up waiting for ${what}.`);
    await delay(20, undefined, { signal: stop.signal });
  }
}

function startWorker(url, name) {
  const child = fork(new URL('worker.js', import.meta.url), [url, QUEUE, name]);
  const worker = { name, child, ready: false, exited: once(child, 'exit') };
  const say = (text) => console.log(`  ${name.padEnd(4)}${text}`);
  child.on('message', ({ event, job, deliveryCount }) => {
    if (event === 'ready') {
      worker.ready = true;
    } else if (event === 'finished') {
      finished.push({ name, job });
      say(`finished job ${job}`);
    } else {
      deliveries.push({ name, job });
      if (deliveryCount > 1) say(`got job ${job} again (delivery ${deliveryCount}): the queue took it back`);
      if (job === FATAL_JOB && !killed) {
        killed = worker;
        child.kill('SIGKILL');
        say(`is in the middle of job ${job}: killing process ${child.pid} with SIGKILL`);
      }
    }
  });
  workers.push(worker);
}

async function stopWorkers() {
  for (const { child } of workers) child.kill('SIGKILL');
  await Promise.all(workers.map(({ exited }) => exited));
}

async function messagesLeft(server) {
  const queues = await (await fetch(new URL('/api/queues', server.adminUrl))).json();
  const { available, leased } = queues.find(({ name }) => name === QUEUE);
  return available + leased;
}

async function publishJobs(url) {
  const client = await connect(url);
  try {
    const jobs = Array.from({ length: JOBS }, (_, index) => ({ job: index + 1, workMs: WORK_MS }));
    return (await Promise.all(jobs.map((job) => client.publish(QUEUE, job)))).length;
  } finally {
    await client.close();
  }
}

async function show(server) {
  for (const name of WORKERS) startWorker(server.url, name);
  await until('the workers to connect', () => workers.every(({ ready }) => ready));
  const names = workers.map(({ name, child }) => `${name} (process ${child.pid})`);
  console.log(`${workers.length} workers share the queue ${QUEUE}: ${names.join(', ')}.`);

  const published = await publishJobs(server.url);
  console.log(`Published ${published} jobs, each confirmed on disk.\n`);
  await until('the jobs to be done', async () => finished.length >= published && (await messagesLeft(server)) === 0);
  await stopWorkers();

  const distinct = new Set(finished.map(({ job }) => job)).size;
  const counts = {
    done: distinct,
    lost: published - distinct,
    'done twice': finished.length - distinct,
    redelivered: deliveries.length - new Set(deliveries.map(({ job }) => job)).size,
    'left in the queue': await messagesLeft(server),
  };
  const summary = Object.entries(counts).map(([what, count]) => `${count} ${what}`);
  const shares = WORKERS.map((name) => `${name} ${finished.filter((entry) => entry.name === name).length}`);
  console.log(`\n${published} published: ${summary.join(', ')}.\nJobs by worker: ${shares.join(', ')}.`);
  if (counts.done !== JOBS || counts['done twice'] !== 0 || counts.redelivered !== 1) {
    throw new Error(`Expected ${JOBS} jobs done once each, and 1 redelivered.`);
  }
}

function suggest(server) {
  const millrace = 'node apps/server/bin/millrace.js';
  const url = server.url === DEFAULT_URL && !process.env.MILLRACE_URL ? '' : ` --url ${server.url}`;
  console.log(`
The server is still running. In another terminal, from this folder, try:

  ${millrace} publish ${QUEUE} '{"hello":"world"}'${url}
  ${millrace} consume ${QUEUE} --count 1${url}
  ${millrace} replay ${QUEUE}${url}
  curl ${new URL('/api/queues', server.adminUrl)}

Ctrl-C stops it and deletes the demo's journal. For a server that keeps its data:
${millrace} serve --queue ${QUEUE}`);
}

async function main() {
  const { values } = parseArgs({ options: { once: { type: 'boolean' } } });
  const data = await mkdtemp(join(tmpdir(), 'millrace-demo-'));
  let server;
  try {
    server = await startServer({
      queues: [QUEUE],
      data,
      listen: await preferPort(9007),
      admin: await preferPort(8085),
    });
    console.log(`Millrace is listening on ${server.url}, with its journal in ${data}.`);
    await show(server);
    if (values.once || stop.signal.aborted) return;
    suggest(server);
    await Promise.race([once(stop.signal, 'abort'), server.closed]);
  } finally {
    await stopWorkers();
    await server?.close();
    await rm(data, { recursive: true, force: true });
  }
}

await main().catch((error) => {
  console.error(stop.signal.aborted ? 'Stopped before the demo was over.' : `The demo failed: ${error.message}`);
  process.exitCode = 1;
});
