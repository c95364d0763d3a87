import { randomBytes } from 'node:crypto';
import { setTimeout as pause } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { clientOf, held, journalBytes, MB, residentBytes, times, withJournal } from './testing/load.ts';
import { serve, until } from './testing/processes.ts';

const { SOAK_SECONDS } = process.env;
const SECONDS = Number(SOAK_SECONDS ?? 0);
const TICK_MS = 20;
const JOBS_PER_TICK = 50;
const UPDATES_PER_TICK = 10;
const KEYS = 1000;
const GROWTH_MAX = 1.25;

test.runIf(SOAK_SECONDS)(
  'under steady load, with one old message waiting, memory and disk use stay level',
  { timeout: 120_000 + 2000 * (SECONDS || 0) },
  async () => {
    if (!(SECONDS >= 30)) throw new Error('Set SOAK_SECONDS to 30 or more.');
    const server = await serve(withJournal({ Retention: '3s', JournalSize: '256kb' }));
    const [publisher, worker] = await Promise.all(times(2, () => clientOf(server)));
    const old = { old: 1, text: randomBytes(5000).toString('hex') };
    const { bookmark } = await publisher.publish('Work', old, { headers: { age: 'old' } });

    const counts = { jobs: 0, updates: 0, acks: 0, cancels: 0 };
    const handle = (message) => {
      const cancel = message.data.id % 10 === 0 && message.deliveryCount === 1;
      counts[cancel ? 'cancels' : 'acks']++;
      if (cancel) message.cancel({ delayMs: message.data.id % 20 === 0 ? 100 : 0 });
    };
    await worker.consume('Work', handle, { filter: '/old = 0', concurrency: 500 });

    const text = 'x'.repeat(200);
    const job = () => publisher.publish('Work', { id: counts.jobs++, old: 0, text });
    const update = () => publisher.publish('Latest', { key: counts.updates++ % KEYS, text });
    const ticks = Math.ceil((SECONDS * 1000) / TICK_MS);
    const peaks = times(3, () => ({ memory: 0, disk: 0 }));
    const startedMs = performance.now();
    for (let tick = 0; tick < ticks; tick++) {
      await Promise.all([...times(JOBS_PER_TICK, job), ...times(UPDATES_PER_TICK, update)]);
      if (tick % 10 === 0) {
        const peak = peaks[Math.floor((3 * tick) / ticks)];
        peak.memory = Math.max(peak.memory, residentBytes(server));
        peak.disk = Math.max(peak.disk, journalBytes(server));
      }
      const aheadMs = startedMs + (tick + 1) * TICK_MS - performance.now();
      if (aheadMs > 0) await pause(aheadMs);
    }
    const seconds = Math.round((performance.now() - startedMs) / 1000);
    const inMb = (bytes) => `${(bytes / MB).toFixed(1)} MB`;
    const thirds = peaks.map(({ memory, disk }, i) => `third ${i + 1}: peak RSS ${inMb(memory)}, disk ${inMb(disk)}`);
    console.log([`${seconds} s: ${JSON.stringify(counts)}`, ...thirds].join('\n'));

    await until(async () => (await held(server)) === 1);
    expect(counts).toMatchObject({ acks: counts.jobs, cancels: counts.jobs / 10 });
    await server.restart();
    const { value: message } = await (await worker.subscribe('Work'))[Symbol.asyncIterator]().next();
    expect([message.bookmark, message.data, message.headers]).toEqual([bookmark, old, { age: 'old' }]);
    const keys = [];
    for await (const record of worker.sow('Latest', { orderBy: '/key' })) keys.push(record.data.key);
    expect(keys).toEqual(times(KEYS, (key) => key));
    for (const kind of ['memory', 'disk']) expect(peaks[2][kind], kind).toBeLessThan(peaks[1][kind] * GROWTH_MAX);
  },
);
