import { setTimeout as sleep } from 'node:timers/promises';
import { type Client, connect } from '@millrace/client';
import { cpuUs, missingCpuTimes } from '../cpu-time.ts';
import type { ServerProcess } from '../server-process.ts';
import { QUEUE } from '../shape.ts';
import { type Payload, payload } from '../workloads/payload.ts';
import type { Figures } from '../workloads/workloads.ts';
import { inLots } from './in-lots.ts';
import { NOTED_MS_MIN, type ProbedServer, startProbed } from './probed.ts';
import { compare, growth, type Scenario, tenthAndWhole } from './scenario.ts';

const SECOND_MS = 1000;
const POLL_MS = 100;
/** How long firings are watched for. */
const SECONDS = 3;
const ZONE = 'Europe/Berlin';

type Timing = { everyMs: number } | { cron: string; timeZone: string };

export const schedules: Scenario = {
  name: 'schedules',
  description: "the cost of defining a schedule and of a firing, and the longest hold on the server's event loop",
  unit: 'schedules, beside a tenth as many',
  defaults: { messages: 10_000, rounds: 3 },
  isMillraceOnly: true,
  missing: missingCpuTimes,

  async run(trial) {
    const sizes = tenthAndWhole(trial);
    // The probe's timer uses CPU time, so costs are measured without it.
    const probed = { ...trial, start: () => startProbed(trial, ['--queue', QUEUE]) };
    return {
      ...growth(await compare(trial, sizes, (server, size) => costs(server, size, trial.messages))),
      ...growth(await compare(probed, sizes, holds)),
    };
  },
};

/** Whatever the size, it makes about `largest` definitions to a pass, and as many firings a second. */
async function costs(server: ServerProcess, size: number, largest: number): Promise<Figures> {
  await using client = await connect(server.address);
  const repeats = Math.round(largest / size);
  // A day that is months away, so that none of these fires.
  const month = ((new Date().getMonth() + 6) % 12) + 1;
  async function definitionUs(): Promise<number> {
    let totalUs = 0;
    for (let repeat = 0; repeat < repeats; repeat++) {
      const startUs = cpuUs(server);
      // Both sizes meet the same patterns, since one that the server has lately parsed costs less.
      const cronOf = (id: number): string => `${id % 60} ${id % 23} ${(id % 7) + 1} ${month} *`;
      await defineAll(client, size, (id) => ({ cron: cronOf(id + repeat * size), timeZone: ZONE }));
      totalUs += cpuUs(server) - startUs;
      await deleteAll(client, size);
    }
    return totalUs / (repeats * size);
  }
  await definitionUs();
  const definedUs = await definitionUs();

  const everyMs = Math.round(SECOND_MS / repeats);
  await defineAll(client, size, () => ({ everyMs }));
  const before = await firedAtLeast(client, largest);
  const startUs = cpuUs(server);
  const fired = (await firedAtLeast(client, before + SECONDS * largest)) - before;
  const firingUs = (cpuUs(server) - startUs) / fired;
  await stopAndCheck(client, size, everyMs);
  return { 'CPU µs a definition': definedUs, 'CPU µs a firing': firingUs };
}

async function holds(server: ProbedServer, size: number): Promise<Figures> {
  await using client = await connect(server.address);
  const everySecond = () => ({ cron: '* * * * * *', timeZone: ZONE });
  // The first use of a zone loads its data, which takes as long at any size.
  await defineAll(client, 1, everySecond);
  const definingMs = await server.longestHoldMs(() => defineAll(client, size, everySecond));
  const before = await firedAtLeast(client, 0);
  const firingMs = await server.longestHoldMs(() => firedAtLeast(client, before + SECONDS * size));
  await stopAndCheck(client, size, SECOND_MS);
  return {
    'ms, longest hold in defining': Math.max(definingMs, NOTED_MS_MIN),
    'ms, longest hold as all fire at once': Math.max(firingMs, NOTED_MS_MIN),
  };
}

/** The server keeps schedules by name, so the names come in no order. */
function nameOf(id: number): string {
  return `s${Math.imul(id, 0x9e3779b1) >>> 0}`;
}

function defineAll(client: Client, size: number, timingOf: (id: number) => Timing): Promise<void> {
  return inLots(size, (id) => client.schedule(nameOf(id), { ...timingOf(id), topic: QUEUE, data: payload(id) }));
}

function deleteAll(client: Client, size: number): Promise<void> {
  return inLots(size, (id) => client.unschedule(nameOf(id)));
}

/** Waits for the server's count of firings to reach this one, and gives it. */
async function firedAtLeast(client: Client, count: number): Promise<number> {
  for (; ; await sleep(POLL_MS)) {
    const { fired, missed, overdue } = (await client.status()).schedules!;
    if (missed + overdue > 0) throw new Error(`${missed} firings were missed, and ${overdue} are overdue.`);
    if (fired >= count) return fired;
  }
}

/** Every schedule must have fired, each time one period after the last. */
async function stopAndCheck(client: Client, size: number, periodMs: number): Promise<void> {
  await deleteAll(client, size);
  const fired = await firedAtLeast(client, 0);
  const lastMs = new Map<number, number>();
  let stored = 0;
  for await (const { data, headers } of await client.subscribe<Payload>(QUEUE, { bookmark: '0', live: false })) {
    const atMs = Date.parse(headers['millrace-scheduled-for']!);
    const gapMs = atMs - (lastMs.get(data.id) ?? atMs - periodMs);
    if (gapMs !== periodMs) throw new Error(`Schedule ${data.id} fired after ${gapMs} ms, not ${periodMs}.`);
    lastMs.set(data.id, atMs);
    stored++;
  }
  if (stored !== fired) throw new Error(`Of ${fired} firings, ${stored} were stored.`);
  if (lastMs.size !== size) throw new Error(`Of ${size} schedules, ${lastMs.size} fired.`);
}
