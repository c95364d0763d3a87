import { spawnSync } from 'node:child_process';
import { appendFileSync, mkdtempSync, rmdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { openJournal } from './index.ts';
import { fixture, watchedDisk } from './testing/fixture.ts';
import { appendText, readAll } from './testing/journal-contract.ts';
import { smallDisk } from './testing/small-disk.ts';

async function fullJournal(code?) {
  const place = fixture(5000);
  const small = smallDisk(place.directory, 1_000_000, code);
  const journal = await place.open({ disk: small.disk });
  expect(journal.hasRoomFor(1)).toBe(true);
  small.fill();
  return { ...place, ...small, journal, reserveBytes: () => statSync(join(place.directory, 'reserve')).size };
}

test.each(['ENOSPC', 'EDQUOT'])('a full disk: commits and rolls go on after %s, and room returns', async (code) => {
  const { journal, limit, reserveBytes, open } = await fullJournal(code);
  const whole = reserveBytes();
  const batches = Array.from({ length: 30 }, () => appendText(journal, 'x'.repeat(1000)));
  await journal.commit();
  expect(journal.hasRoomFor(1)).toBe(false);
  expect(reserveBytes()).toBeLessThan(whole);
  limit.bytes += 200_000;
  expect([journal.hasRoomFor(1), reserveBytes()]).toEqual([true, whole]);
  await journal.close();
  expect(readAll(await open())).toEqual(batches);
});

test('a full disk with no reserve left: the commit fails, and a start trims what it cannot keep', async () => {
  const { journal, disk, fill, open, files, notices } = await fullJournal();
  const kept = appendText(journal, 'kept');
  await journal.commit();
  appendText(journal, 'x'.repeat(100_000));
  await expect(journal.commit()).rejects.toMatchObject({ code: 'storage_failed' });
  await journal.close();
  appendFileSync(files('.segment').at(-1), 'torn');
  fill();
  expect(readAll(await open({ disk }))).toEqual([kept]);
  expect(notices.at(-1)).toContain('could not be kept');
});

test('a full disk at a start: the torn tail is kept out of the reserve', async () => {
  const { journal, disk, fill, open, files } = await fullJournal();
  await journal.close();
  appendFileSync(files('.segment')[0], 'torn');
  fill();
  await open({ disk });
  expect(files('.trimmed')).toHaveLength(1);
});

test.each(['ENOSPC', 'EDQUOT'])('no room for a checkpoint: %s spares the reserve and leaves no file', async (code) => {
  const { journal, files, reserveBytes } = await fullJournal(code);
  const whole = reserveBytes();
  await expect(journal.saveCheckpoint(0, [Buffer.alloc(30_000)])).rejects.toThrow('no room');
  expect([files('.tmp'), reserveBytes()]).toEqual([[], whole]);
});

test('a failed sync: it is not retried, even for lack of room', async () => {
  let failures = 0;
  const disk = watchedDisk((call) => {
    if (call === 'sync' && failures-- > 0) throw Object.assign(new Error('no room'), { code: 'ENOSPC' });
  });
  const journal = await fixture().open({ disk });
  journal.hasRoomFor(1);
  failures = 1;
  appendText(journal, 'a');
  await expect(journal.commit()).rejects.toMatchObject({ code: 'storage_failed' });
});

test('asking for room seldom asks the disk, and counts batches not yet written', async () => {
  const { open, directory } = fixture();
  const { disk } = smallDisk(directory, 500_000);
  let readings = 0;
  const space = (path) => {
    readings++;
    return disk.space(path);
  };
  const journal = await open({ disk: { ...disk, space } });
  while (journal.hasRoomFor(100)) appendText(journal, 'x'.repeat(100));
  await journal.commit();
  expect(journal.end).toBeGreaterThan(400_000);
  expect(readings).toBeLessThan(40);
  expect(statSync(join(directory, 'reserve')).size).toBe(65_536);
});

test('a real file system can fill, be reopened, take acks and recover', async ({ skip }) => {
  const directory = mkdtempSync(join(tmpdir(), 'millrace-tmpfs-'));
  onTestFinished(() => rmdirSync(directory));
  const mount = spawnSync('mount', ['-t', 'tmpfs', '-o', 'size=4m', 'tmpfs', directory], { encoding: 'utf8' });
  if (mount.status !== 0) skip(`a tmpfs cannot be mounted here: ${mount.error ?? mount.stderr.trim()}`);
  onTestFinished(() => void spawnSync('umount', [directory]));
  const open = async () => {
    const opened = await openJournal({ directory, segmentBytes: 50_000 });
    onTestFinished(() => opened.close());
    return opened;
  };
  const first = await open();
  expect(first.hasRoomFor(1)).toBe(true);
  await first.close();
  expect(() => writeFileSync(join(directory, 'other'), Buffer.alloc(5_000_000))).toThrow('ENOSPC');
  const journal = await open();
  expect(journal.hasRoomFor(1)).toBe(false);
  for (let count = 0; count < 100; count++) appendText(journal, 'x'.repeat(1000));
  await journal.commit();
  rmSync(join(directory, 'other'));
  expect(journal.hasRoomFor(1_000_000)).toBe(true);
});
