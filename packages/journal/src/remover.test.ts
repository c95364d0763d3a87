import { appendFileSync, cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { fixture, watchedDisk } from './testing/fixture.ts';
import { appendText, readAll } from './testing/journal-contract.ts';

test('closed segments carry their numbers and the latest time so far', async () => {
  const journal = await fixture(1).open();
  const [a, b] = [9, 5, 20].map((timeMs) => appendText(journal, 'x', 2, timeMs));
  await journal.commit();
  expect(journal.closedSegments()).toEqual([
    { start: 0, end: a.end, firstSeq: 1, endSeq: 3, timeMaxMs: 9 },
    { start: a.end, end: b.end, firstSeq: 3, endSeq: 5, timeMaxMs: 9 },
  ]);
  await expect(journal.removeBefore(journal.end, 0)).rejects.toThrow('No closed segment');
});

test('a removal syncs after the outdated checkpoint and after each segment, oldest first', async () => {
  const { write, open, files } = fixture(1);
  const [, b, c] = await write(['a', 'b', 'c']);
  const calls = [];
  const disk = watchedDisk((call, path) => {
    if (call === 'removeLarge') calls.push(basename(path).replace(/^0+(?=\d)/, ''));
    if (call === 'syncDirectory') calls.push('sync');
  });
  const journal = await open({ disk });
  calls.length = 0;
  const work = [
    journal.saveCheckpoint(b.end, []),
    journal.removeBefore(b.end, c.end),
    journal.saveCheckpoint(b.end, []),
  ];
  expect([journal.start, journal.firstSeq, journal.find(1)]).toEqual([b.end, 3, undefined]);
  await Promise.all(work);
  expect(calls.join(' ')).toBe('sync checkpoint sync 0.segment sync 53.segment sync');
  expect([files('checkpoint'), files('.index')]).toEqual([[], []]);
});

test('a removal that failed leaves no hole for the next', async () => {
  const { write, open, files } = fixture(1);
  const [a, b] = await write(['a', 'b', 'c']);
  let failures = 1;
  const disk = watchedDisk((call, path) => {
    if (call === 'removeLarge' && path.endsWith('.segment') && failures-- > 0) throw new Error('EIO');
  });
  const journal = await open({ disk });
  await expect(journal.removeBefore(a.end, a.end)).rejects.toMatchObject({ code: 'storage_failed' });
  await journal.removeBefore(b.end, b.end);
  expect(files('.segment')).toHaveLength(1);
});

test('a copy is undisturbed by commits, checkpoints and removals', async () => {
  const { write, open, root } = fixture(200);
  const batches = await write(['a', 'x'.repeat(1_500_000), 'c']);
  const journal = await open();
  await journal.saveCheckpoint(journal.end, [Buffer.from('old')]);
  appendText(journal, 'not yet durable');
  const copy = journal.copy();
  await journal.commit();
  await journal.saveCheckpoint(journal.end, [Buffer.from('newer')]);
  await journal.removeBefore(batches[1].end, journal.end);
  const directory = join(root, 'copy');
  mkdirSync(directory);
  let bytes = 0;
  for (let chunk = copy.next(); chunk; chunk = copy.next()) {
    appendFileSync(join(directory, chunk.file), chunk.bytes);
    bytes += chunk.bytes.length;
  }
  const restored = await open({ directory });
  expect(bytes).toBe(copy.totalBytes);
  expect(readAll(restored).map(({ payload }) => String(payload))).toEqual(
    batches.map(({ payload }) => String(payload)),
  );
  expect([restored, journal].map((each) => String(each.loadCheckpoint().payload))).toEqual(['old', 'newer']);
});

/** Does `work`, and opens the directory as it stood before each change that `work` made. */
async function crashesIn(work, tear = false) {
  const place = fixture(1);
  const batches = await place.write(['a', 'b', 'c']);
  const images = [];
  let watching = tear;
  const disk = watchedDisk((call) => {
    if (!watching || !/^(write|rename|remove|truncate|syncDirectory)/.test(call)) return;
    images.push(join(place.root, `image-${images.length}`));
    cpSync(place.directory, images.at(-1), { recursive: true });
  });
  if (tear) writeFileSync(place.files('.segment').at(-1), 'torn', { flag: 'a' });
  const journal = await place.open({ disk });
  if (!tear) await journal.saveCheckpoint(0, [Buffer.from('old')]);
  watching = true;
  await work(journal, batches);
  expect(images.length).toBeGreaterThan(3);
  const journals = await Promise.all(images.map((directory) => place.open({ directory })));
  return { batches, journals };
}

test('a crash in a roll: every durable batch is there', async () => {
  const { batches, journals } = await crashesIn((journal) => {
    appendText(journal, 'd');
    return journal.commit();
  });
  for (const journal of journals) expect(readAll(journal)).toEqual(batches);
});

test('a crash in a checkpoint: the old one or the new one is there', async () => {
  const { journals } = await crashesIn((journal) => journal.saveCheckpoint(journal.end, [Buffer.from('new')]));
  expect(new Set(journals.map((journal) => String(journal.loadCheckpoint().payload)))).toEqual(new Set(['old', 'new']));
});

test('a crash in a removal: there is no hole, and no checkpoint that rests on what is gone', async () => {
  const { batches, journals } = await crashesIn((journal, [, b]) => journal.removeBefore(b.end, journal.end));
  for (const journal of journals) {
    expect(readAll(journal)).toEqual(batches.slice(journal.firstSeq - 1));
    if (journal.start > 0) expect(journal.loadCheckpoint()).toBeUndefined();
  }
  expect(new Set(journals.map(({ firstSeq }) => firstSeq))).toEqual(new Set([1, 2, 3]));
});

test('a crash in recovery: the next start does the rest', async () => {
  const { batches, journals } = await crashesIn(() => {}, true);
  for (const journal of journals) expect(readAll(journal)).toEqual(batches);
});
