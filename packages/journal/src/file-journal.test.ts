import { readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import { expect, test } from 'vitest';
import { type Disk, nodeDisk } from './index.ts';
import { fixture, flipBit, watchedDisk } from './testing/fixture.ts';
import { appendText, describeJournalContract, readAll } from './testing/journal-contract.ts';

describeJournalContract('with large segments', () => fixture(600_000).open);
describeJournalContract('with tiny segments', () => fixture(300).open);

test('a commit is one write and one sync, and a roll syncs the old segment, the new one and its name', async () => {
  const calls: string[] = [];
  const disk = watchedDisk((call, path) => /write|sync|rename/.test(call) && calls.push(call + extname(path)));
  const journal = await fixture(250).open({ disk });
  calls.length = 0;
  for (const text of 'ab') appendText(journal, text);
  await journal.commit();
  expect(calls.splice(0).join(' ')).toBe('write.segment sync.segment');
  for (const text of 'cd') appendText(journal, text);
  await journal.commit();
  expect(calls.join(' ')).toBe(
    'write.segment sync.segment write.tmp sync.tmp rename.tmp syncDirectory write.index write.segment sync.segment',
  );
});

test('a segment stays within its size unless one batch is larger', async () => {
  const { write, files } = fixture(200);
  await write(['a', 'b', 'c', 'x'.repeat(500), 'd']);
  expect(files('.segment').map((path) => statSync(path).size)).toEqual([162, 109, 608, 109]);
});

test('short reads and writes are continued', async () => {
  const disk: Disk = {
    ...nodeDisk,
    open(path, mode) {
      const file = nodeDisk.open(path, mode);
      return {
        ...file,
        read: (into, offset) => file.read(into.subarray(0, 7), offset),
        write: (parts, offset) => file.write([Buffer.concat(parts).subarray(0, 7)], offset),
      };
    },
  };
  const { open } = fixture();
  const journal = await open({ disk });
  const batches = ['one', '', 'three'].map((text) => appendText(journal, text));
  await journal.commit();
  await journal.close();
  expect(readAll(await open({ disk }))).toEqual(batches);
});

test('whichever call of a commit fails, later commits fail too and the journal reopens with what was durable', async () => {
  let failures = 0;
  for (let failAt = 1, reached = true; reached; failAt++) {
    const { open, write } = fixture(200);
    const batches = await write(['a']);
    let left = Infinity;
    const disk = watchedDisk((call, path) => {
      if (call !== 'close' && !path.endsWith('.index') && --left === 0) throw new Error('ENOSPC: no space left');
    });
    const journal = await open({ disk });
    batches.push(...[...'bcd'].map((text) => appendText(journal, text)));
    left = failAt;
    const error = await journal.commit().catch((thrown) => thrown);
    reached = left <= 0;
    if (reached) {
      failures++;
      expect(error).toMatchObject({ code: 'storage_failed', message: expect.stringContaining('no space') });
      expect(journal.durableEnd).toBeLessThan(journal.end);
      await expect(journal.commit()).rejects.toBe(error);
    }
    await journal.close();
    expect(readAll(await open())).toEqual(batches.filter(({ end }) => end <= journal.durableEnd));
  }
  expect(failures).toBeGreaterThan(8);
});

test('a checkpoint that fails leaves the old one, and the journal goes on', async () => {
  const { open, files } = fixture();
  let failing = false;
  const disk = watchedDisk((call, path) => {
    if (failing && call === 'sync' && path.endsWith('.tmp')) throw new Error('EIO');
  });
  const journal = await open({ disk });
  await journal.saveCheckpoint(0, [Buffer.from('old')]);
  failing = true;
  await expect(journal.saveCheckpoint(0, [Buffer.from('new')])).rejects.toMatchObject({ code: 'storage_failed' });
  appendText(journal, 'a');
  await journal.commit();
  expect(String(journal.loadCheckpoint()?.payload)).toBe('old');
  expect(files('.tmp')).toEqual([]);
});

test('going through many tiny batches takes few reads', async () => {
  const { open, write } = fixture();
  await write(Array.from({ length: 20_000 }, (_, at) => `${at + 1}`));
  let reads = 0;
  const journal = await open({ disk: watchedDisk((call) => call === 'read' && reads++) });
  for (let seq = 1; seq <= 20_000; seq++) expect(String(journal.find(seq)?.payload)).toBe(`${seq}`);
  expect(readAll(journal)).toHaveLength(20_000);
  expect(reads).toBeLessThan(20);
});

test('open files stay few however many segments are read, and close leaves none', async () => {
  const { open, write } = fixture(1);
  await write(Array(60).fill('x'));
  let openFiles = 0;
  const disk = watchedDisk((call, path) => {
    if (path.endsWith('.segment')) openFiles += Number(call === 'open') - Number(call === 'close');
  });
  const journal = await open({ disk });
  expect(readAll(journal)).toHaveLength(60);
  expect(openFiles).toBeLessThan(20);
  await journal.close();
  expect(openFiles).toBe(0);
});

test('a missing or bad index: it is rebuilt', async () => {
  const { open, write, files, notices } = fixture(200_000);
  const batches = await write(Array(50).fill('x'.repeat(10_000)));
  const paths = files('.index');
  const before = paths.map((path) => readFileSync(path));
  rmSync(paths[0]!);
  flipBit(paths[1]!, 80);
  const journal = await open();
  for (const batch of batches.toReversed()) expect(journal.find(batch.firstSeq)?.position).toBe(batch.position);
  expect(paths.map((path) => readFileSync(path))).toEqual(before);
  expect(notices).toEqual([expect.stringContaining(paths[1]!)]);
});

test('a directory that is a file, or is not ours to write, is refused with the cause', async () => {
  const { open, root } = fixture();
  const file = join(root, 'file');
  writeFileSync(file, '');
  for (const directory of [file, join(file, 'below')]) {
    await expect(open({ directory })).rejects.toThrow(`Cannot use ${directory} as the journal directory: it, or a`);
  }
  const disk = watchedDisk(() => {
    throw Object.assign(new Error('EACCES'), { code: 'EACCES' });
  });
  await expect(open({ disk })).rejects.toThrow('permission is denied');
});
