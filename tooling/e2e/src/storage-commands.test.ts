import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { clientOf } from './testing/load.ts';
import { COMMAND, FREE_PORTS, scratch, serve, start, until } from './testing/processes.ts';

const run = (...args) => start([COMMAND, ...args]).ended;
const lines = (text) => text.trim().split('\n');
const numbers = (count) => Array.from({ length: count }, (_, index) => index + 1);

async function serveData(data) {
  const server = start([COMMAND, 'serve', '--queue', 'Work', '--data', data, ...FREE_PORTS]);
  const [, url] = await server.printed(/listening on (\S+)\n/);
  return Object.assign(server, { url });
}

async function consume({ url }, count) {
  const { stdout } = await run('consume', 'Work', '--count', String(count), '--url', url);
  return lines(stdout).map((line) => JSON.parse(line).n);
}

test('a flipped bit in the 500th of 1,000 is named, and repair saves the other 999', async () => {
  const data = scratch();
  const server = await serveData(data);
  const client = await clientOf(server, { timeoutMs: 2000 });
  for (const n of numbers(1000)) await client.publish('Work', { n });
  await client.close();
  expect((await run('journal', 'verify', data)).code).toBe(0);
  expect((await server.kill('SIGTERM')).code).toBe(0);

  const file = join(
    data,
    readdirSync(data).find((name) => name.endsWith('.segment')),
  );
  const bytes = readFileSync(file);
  bytes[bytes.indexOf('{"n":500}') + 5] ^= 1;
  writeFileSync(file, bytes);
  const dump = lines((await run('journal', 'dump', data)).stdout).map((line) => JSON.parse(line));
  expect(dump.flatMap(({ bodies = [] }) => bodies).slice(498, 500)).toEqual([
    { text: '{"n":499}' },
    { text: '{"n":501}' },
  ]);
  const named = `${file} at offset ${dump.find(({ kind }) => kind === 'unreadable').offset}`;
  await expect(serveData(data)).rejects.toThrow(named);
  expect(await run('journal', 'verify', data)).toMatchObject({ code: 1, stdout: expect.stringContaining(named) });
  expect(await run('journal', 'repair', data)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('message 500 is lost'),
  });
  expect(await consume(await serveData(data), 999)).toEqual(numbers(1000).filter((n) => n !== 500));
});

test('a backup under load is restored by serving the copy', async () => {
  const server = await serveData(scratch());
  const client = await clientOf(server, { timeoutMs: 2000 });
  let confirmed = 0;
  let loading = true;
  const load = (async () => {
    for (; loading; confirmed++) await client.publish('Work', { n: confirmed + 1, padding: 'x'.repeat(8000) });
  })();
  await until(() => confirmed >= 300);
  const before = confirmed;
  const copy = join(scratch(), 'copy');
  const backup = await run('backup', copy, '--url', server.url);
  loading = false;
  await load;
  expect(backup).toMatchObject({ code: 0, stdout: expect.stringContaining(`--data ${copy}`) });
  expect((await run('backup', copy, '--url', server.url)).stderr).toContain('not an empty directory');
  expect(await consume(await serveData(copy), before)).toEqual(numbers(before));
});

test('a backup fails if its connection is lost', async () => {
  const server = await serve();
  const client = await clientOf(server, { timeoutMs: 2000 });
  const pieces = client.backup()[Symbol.asyncIterator]();
  await pieces.next();
  await server.restart();
  await client.publish('Work', {});
  await expect(pieces.next()).rejects.toMatchObject({ code: 'connection_lost' });
});

test('an absent journal is not created, and an unfinished backup is not served', async () => {
  const data = join(scratch(), 'absent');
  for (const verb of ['verify', 'repair', 'dump']) {
    expect(await run('journal', verb, data)).toMatchObject({ code: 1, stderr: expect.stringContaining('no journal') });
  }
  expect(existsSync(data)).toBe(false);
  mkdirSync(join(data, 'incomplete-backup'), { recursive: true });
  await expect(serveData(data)).rejects.toThrow('did not finish');
});

test('SIGHUP adds a queue without dropping a client, and a broken file changes nothing', async () => {
  const config = join(scratch(), 'config.xml');
  const write = (...names) => {
    const topics = names.map((name) => `<Name>${name}</Name><MessageType>json</MessageType>`);
    const all = (tag) => topics.map((topic) => `<${tag}>${topic}</${tag}>`).join('');
    writeFileSync(
      config,
      `<AMPSConfig><Name>test</Name><TransactionLog>${all('Topic')}</TransactionLog><SOW>${all('Queue')}</SOW></AMPSConfig>`,
    );
  };
  write('Work');
  const server = await serve([config]);
  const client = await clientOf(server, { timeoutMs: 2000 });
  const dropped = vi.fn();
  client.on('disconnected', dropped);
  write('Work', 'More');
  server.process.child.kill('SIGHUP');
  await until(() => server.queue('More'));

  writeFileSync(config, '<AMPSConfig><SOW>');
  server.process.child.kill('SIGHUP');
  await until(() => /not reloaded.*config\.xml/.test(server.process.stderr));
  await client.publish('More', { n: 1 });
  expect((await server.run(['consume', 'More', '--count', '1'])).stdout).toBe('{"n":1}\n');
  expect(dropped).not.toHaveBeenCalled();
});
