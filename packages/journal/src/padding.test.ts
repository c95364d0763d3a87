import { cpSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { SEGMENT_HEADER_BYTES as HEADER } from './format/segment.ts';
import { verifyJournal } from './index.ts';
import { fixture } from './testing/fixture.ts';

/** It ends in the byte that padding is made of. */
const PAYLOAD = Buffer.from([1, 2, 0xf5, 0xf5, 0xf5]);

async function commitSmall(journal, count) {
  for (let left = count; left > 0; left--) {
    journal.append({ count: 1, timeMs: 0, payload: PAYLOAD });
    await journal.commit();
  }
}

/** The files as a crash would leave them. */
async function crashed() {
  const scratch = fixture();
  const journal = await scratch.open();
  await commitSmall(journal, 30);
  const directory = join(scratch.root, 'crashed');
  cpSync(scratch.directory, directory, { recursive: true });
  const segment = scratch.files('.segment')[0].replace(scratch.directory, directory);
  expect(statSync(segment).size).toBeGreaterThan(HEADER + journal.end + 100);
  return { ...scratch, directory, segment, end: journal.end };
}

test('a start and a check take padding for neither a batch nor a tear', async () => {
  const { open, directory, segment, end, notices } = await crashed();
  expect(await verifyJournal({ directory })).toMatchObject({ batches: 30, damage: [], notices: [] });
  const journal = await open({ directory });
  expect([journal.end, journal.find(30).payload, notices]).toEqual([end, PAYLOAD, []]);
  expect(statSync(segment).size).toBe(HEADER + end);
});

test('a commit that tore within the padding is set aside without it', async () => {
  const { open, directory, segment, end, notices } = await crashed();
  writeFileSync(segment, readFileSync(segment).fill(7, HEADER + end + 20, HEADER + end + 30));
  expect((await open({ directory })).end).toBe(end);
  expect(notices).toEqual([expect.stringContaining('torn tail of 30 bytes')]);
});

test('neither a finished segment nor a closed journal keeps padding', async () => {
  const { open, files } = fixture(3000);
  const journal = await open();
  await commitSmall(journal, 130);
  await journal.close();
  const sizes = files('.segment').map((path) => statSync(path).size - HEADER);
  expect(sizes).toHaveLength(3);
  expect(sizes.reduce((sum, size) => sum + size)).toBe(journal.end);
});
