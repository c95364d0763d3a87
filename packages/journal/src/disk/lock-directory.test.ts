import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { expect, onTestFinished, test } from 'vitest';
import { fixture } from '../testing/fixture.ts';
import { readAll } from '../testing/journal-contract.ts';

async function start(command, args) {
  const child = spawn(command, args, { stdio: ['pipe', 'pipe', 'inherit'] });
  onTestFinished(() => child.kill('SIGKILL'));
  const [line] = await once(child.stdout, 'data');
  return { child, said: String(line).trim() };
}

function holderOf({ root, directory }) {
  const outfile = join(root, 'holder.cjs');
  const entryPoints = [join(import.meta.dirname, '../testing/lock-holder.ts')];
  buildSync({ entryPoints, outfile, bundle: true, platform: 'node' });
  return () => start(process.execPath, [outfile, directory]);
}

test('a second open is refused by any path, until the first closes', async () => {
  const { open, root, directory } = fixture();
  const first = await open();
  const link = join(root, 'link');
  symlinkSync(directory, link);
  await expect(open()).rejects.toMatchObject({ code: 'journal_locked' });
  await expect(open({ directory: link })).rejects.toThrow(`${link} is in use by process ${process.pid}`);
  await first.close();
  expect((await open()).nextSeq).toBe(1);
});

test('another process keeps us out until it is killed, even if its pid is in use again', async () => {
  const place = fixture();
  const { child } = await holderOf(place)();
  await expect(place.open()).rejects.toThrow(`${place.directory} is in use by process ${child.pid}`);
  child.kill('SIGKILL');
  await once(child, 'exit');
  writeFileSync(join(place.directory, 'lock'), `${process.pid}\n`);
  expect((await place.open()).nextSeq).toBe(1);
});

test('of racing starters exactly one wins', async () => {
  const holders = await Promise.all(Array.from({ length: 4 }, holderOf(fixture())));
  expect(holders.map(({ said }) => said).sort()).toEqual([...Array(3).fill('journal_locked'), 'open']);
});

test('the lock does not keep a process alive', async () => {
  const { child, said } = await holderOf(fixture())();
  child.stdin.end();
  expect([said, ...(await once(child, 'exit'))]).toEqual(['open', 0, null]);
});

test('a copy of a locked directory opens, however long its path', async () => {
  const { open, write, root, directory } = fixture();
  const batches = await write(['a']);
  await open();
  const copy = join(root, 'backup'.repeat(30));
  cpSync(directory, copy, { recursive: true });
  expect(readAll(await open({ directory: copy }))).toEqual(batches);
});

test.runIf(process.platform === 'linux')('deleting the lock file lets nobody in', async () => {
  const { open, directory } = fixture();
  await open();
  rmSync(join(directory, 'lock'));
  await expect(open()).rejects.toMatchObject({ code: 'journal_locked' });
});

test.runIf(existsSync('/usr/bin/flock'))(
  'a holder that shares only the file, as a container does, counts',
  async () => {
    const { open, write, directory } = fixture();
    await write();
    const { child } = await start('flock', [join(directory, 'lock'), 'sh', '-c', 'echo held; cat']);
    await expect(open()).rejects.toMatchObject({ code: 'journal_locked' });
    child.stdin.end();
    await once(child, 'exit');
    expect((await open()).nextSeq).toBe(1);
  },
);
