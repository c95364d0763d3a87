import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { scratch, serve, start, until } from './testing/processes.ts';

const WORKER = fileURLToPath(new URL('testing/fragile-worker.js', import.meta.url));
const POISON = '{"id": 0,  "poison": true}\n';
const GOOD_IDS = [1, 2, 3, 4, 5, 6, 7, 8, 9];

const CONFIG = `<AMPSConfig>
  <TransactionLog><Topic><Name>^(Work|Dead)$</Name><MessageType>json</MessageType></Topic></TransactionLog>
  <SOW>
    <Queue>
      <Name>Work</Name><MessageType>json</MessageType>
      <MaxPerSubscriptionBacklog>10</MaxPerSubscriptionBacklog>
      <MaxDeliveries>3</MaxDeliveries>
      <DeadLetterTopic>Dead</DeadLetterTopic>
    </Queue>
    <Queue><Name>Dead</Name><MessageType>json</MessageType></Queue>
  </SOW>
</AMPSConfig>`;

test('a message that kills its workers becomes the only dead letter, and can be traced and redriven', {
  timeout: 90_000,
}, async () => {
  const path = join(scratch(), 'config.xml');
  writeFileSync(path, CONFIG);
  const server = await serve([path]);
  async function output(...command) {
    const { code, stdout, stderr } = await server.run(command);
    expect(code, stderr).toBe(0);
    return stdout;
  }
  // The poison is first, so the nine others are lost with the first worker, unprocessed.
  const input = POISON + GOOD_IDS.map((id) => `{"id":${id}}\n`).join('');
  expect(await server.run(['publish', 'Work'], input)).toMatchObject({ code: 0 });

  let log = '';
  for (let death = 0; death < 3; death++) {
    const { code, stdout, stderr } = await start([WORKER, server.url]).ended;
    expect(code, stderr).toBe('SIGKILL');
    log += stdout;
  }
  const survivor = start([WORKER, server.url]);
  await until(async () => {
    const { available, leased, subscriptions } = await server.queue();
    return available + leased === 0 && subscriptions === 1;
  });
  log += (await survivor.kill()).stdout;
  const [bookmark] = log.match(/(?<=poison )\S+/);
  expect(log.match(/poison .*/g)).toEqual([1, 2, 3].map((count) => `poison ${bookmark} ${count}`));
  expect(log.match(/processed .*/g).sort()).toEqual(GOOD_IDS.map((id) => `processed ${id}`));

  await server.restart();
  expect(await output('replay', 'Dead')).toBe(POISON);
  const trace = async (which) => JSON.parse(await output('trace', which, '--json'));
  const failure = { reason: 'disconnect', by: 'fragile' };
  const { queues } = await trace(bookmark);
  expect(queues).toMatchObject([
    { queue: 'Work', state: 'ended', failures: [failure, failure, failure], end: { reason: 'max_deliveries' } },
  ]);
  const deadBookmark = queues[0].end.next;
  const story = await output('trace', bookmark);
  for (const fact of ['Work', 'fragile', deadBookmark]) expect(story).toContain(fact);

  await output('redrive', 'Dead');
  expect([await output('sow', 'Work'), await output('sow', 'Dead')]).toEqual([POISON, '']);
  const dead = await trace(deadBookmark);
  expect(dead).toMatchObject({ origin: bookmark, queues: [{ queue: 'Dead', end: { reason: 'redriven' } }] });
  expect(await trace(dead.queues[0].end.next)).toMatchObject({
    origin: bookmark,
    queues: [{ queue: 'Work', state: 'waiting', failures: [] }],
  });
});
