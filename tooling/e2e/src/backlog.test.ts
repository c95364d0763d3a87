import { expect, test } from 'vitest';
import { clientOf, held, MB, residentBytes, times } from './testing/load.ts';
import { serve, until } from './testing/processes.ts';

test('a backlog of ten times the heap limit survives a restart, and drains without being held in memory', async () => {
  const heapMb = 32;
  const backlogBytes = 10 * heapMb * MB;
  const text = 'x'.repeat(8192);
  const count = backlogBytes / text.length;
  const server = await serve(['--queue', 'Work'], { nodeFlags: [`--max-old-space-size=${heapMb}`] });
  const client = await clientOf(server);
  for (let id = 0; id < count; ) await Promise.all(times(512, () => client.publish('Work', { id: id++, text })));
  await server.restart();
  expect(await held(server)).toBe(count);

  const emptyBytes = residentBytes(await serve());
  let peakBytes = 0;
  let inOrder = 0;
  const handle = ({ data }) => {
    if (data.id === inOrder && data.text === text) inOrder++;
    if (data.id % 512 === 0) peakBytes = Math.max(peakBytes, residentBytes(server));
  };
  await client.consume('Work', handle, { concurrency: 200 });
  await until(async () => (await held(server)) === 0);
  expect(inOrder).toBe(count);
  // Bodies live outside the heap, where its limit would not notice them.
  expect(peakBytes - emptyBytes).toBeLessThan(backlogBytes / 2);
});

test('a queue keeps answering while a great many messages of another expire at once', async () => {
  const count = 300_000;
  const server = await serve(['--queue', 'Work', '--queue', 'Stale']);
  const client = await clientOf(server);
  const expirationMs = 5000;
  const startedMs = Date.now();
  for (let sent = 0; sent < count; sent += 10_000) {
    const options = { expirationMs: Math.max(1000, startedMs + expirationMs - Date.now()) };
    await Promise.all(times(10_000, (id) => client.publish('Stale', { id }, options)));
  }
  const jobs = (await client.subscribe('Work'))[Symbol.asyncIterator]();
  // While the server stands still every message falls due, so it meets them all in one turn.
  const dueMs = Math.max(startedMs + expirationMs, Date.now()) + 1000;
  server.process.child.kill('SIGSTOP');
  await until(() => Date.now() > dueMs);
  server.process.child.kill('SIGCONT');

  const left = [];
  do {
    await client.publish('Work', left.length);
    const { value: job } = await jobs.next();
    expect([job.data, (await job.ack()).status]).toEqual([left.length, 'done']);
    left.push(await held(server, 'Stale'));
  } while (left.at(-1) > 0);
  expect(left[0], 'a job must pass through before the expiry is over').toBeGreaterThan(0);
});
