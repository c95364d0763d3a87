import { randomInt } from 'node:crypto';
import { setTimeout as pause } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { clientOf, held, times, withJournal } from './testing/load.ts';
import { serve, until } from './testing/processes.ts';

const { KILL_ROUNDS } = process.env;
const ROUNDS = Number(KILL_ROUNDS ?? 5);
/** One message in this many waits until the end, so that retention has to carry it forward. */
const PARKED_EVERY = 1000;

const textOf = (id) => `${id}:`.repeat(1 + (id % 50));

test('a loaded server that is killed at random moments loses, doubles and undoes nothing that it confirmed', {
  timeout: 60_000 + ROUNDS * 5000,
}, async () => {
  if (!Number.isInteger(ROUNDS) || ROUNDS < 1) throw new Error('Set KILL_ROUNDS to 1 or more.');
  const server = await serve(withJournal({ Retention: '100ms', JournalSize: '64kb' }));
  const confirmed = [];
  const delivered = [];
  const ackedInLife = [];
  const faults = [];
  const counts = { confirmed: 0, acked: 0, repeats: 0 };
  let life = 0;
  let publishing = true;
  onTestFinished(() => {
    publishing = false;
  });

  async function work(filter) {
    const client = await clientOf(server);
    let connectedInLife = life;
    client.on('connected', () => (connectedInLife = life));
    const handle = (message) => {
      const { id, text } = message.data;
      if (text !== textOf(id)) faults.push(`${id} was altered`);
      if (delivered[id]) counts.repeats++;
      delivered[id] ??= message.bookmark;
      if (delivered[id] !== message.bookmark) faults.push(`${id} was stored twice`);
      // Within one life of the server, one worker's resent ack may cross a delivery to another.
      if (ackedInLife[id] < connectedInLife) faults.push(`the ack of ${id} came undone`);
      message.ack().then(({ status }) => {
        if (status !== 'done') return;
        ackedInLife[id] ??= life;
        counts.acked++;
      });
    };
    await client.consume('Work', handle, { filter, concurrency: 200, onError: (error) => faults.push(error) });
  }

  async function publish() {
    const client = await clientOf(server);
    async function publishNext() {
      const id = confirmed.push(null) - 1;
      const parked = Number(id % PARKED_EVERY === 0);
      confirmed[id] = (await client.publish('Work', { id, parked, text: textOf(id) })).bookmark;
      counts.confirmed++;
    }
    while (publishing) await Promise.all([...times(25, publishNext), pause(4)]);
  }

  await Promise.all(times(2, () => work('/parked = 0')));
  const publishers = Promise.all(times(2, publish)).catch((error) => faults.push(error));
  const startedMs = performance.now();
  for (let round = 0; round < ROUNDS; round++) {
    const before = { ...counts };
    await until(() => faults.length > 0 || (counts.confirmed > before.confirmed && counts.acked > before.acked));
    await pause(randomInt(300));
    expect(faults.slice(0, 10), `round ${round}`).toEqual([]);
    expect(await server.process.kill()).toMatchObject({ code: 'SIGKILL' });
    life++;
    await server.restart();
  }
  const roundMs = Math.round((performance.now() - startedMs) / ROUNDS);
  publishing = false;
  await publishers;

  const client = await clientOf(server);
  const firstIsGone = (error) => error.code === 'unknown_bookmark';
  await until(() => client.trace(confirmed[1]).then(() => false, firstIsGone));
  await work('1 = 1');
  await until(async () => (await held(server)) === 0);
  expect(faults.slice(0, 10)).toEqual([]);
  const lost = [...confirmed.keys()].filter((id) => !delivered[id] || delivered[id] !== confirmed[id]);
  expect(lost.slice(0, 10).map((id) => ({ id, confirmed: confirmed[id], delivered: delivered[id] }))).toEqual([]);
  if (KILL_ROUNDS) {
    console.log(
      `${ROUNDS} kills, ${roundMs} ms a round: ${counts.confirmed} messages confirmed, ${counts.repeats} redelivered`,
    );
  }
});
