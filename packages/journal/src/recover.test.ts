import { copyFileSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { seal } from './format/fields.ts';
import { SEGMENT_HEADER_BYTES as HEADER, positionPath } from './format/segment.ts';
import { fixture, flipBit, watchedDisk } from './testing/fixture.ts';
import { readAll } from './testing/journal-contract.ts';

async function expectRefusal(place, text, code = 'journal_damaged') {
  const before = place.snapshot();
  await expect(place.open()).rejects.toMatchObject({ code, message: expect.stringContaining(text) });
  expect(place.snapshot()).toEqual(before);
}

async function withCheckpoint() {
  const place = fixture();
  const batches = await place.write(['a'], ['b']);
  const journal = await place.open();
  await journal.saveCheckpoint(journal.end, [Buffer.from('state')]);
  await journal.close();
  return { ...place, batches, checkpoint: join(place.directory, 'checkpoint') };
}

test('a torn tail: cut at any byte, it is trimmed, kept and reported', async () => {
  const { write, open, files, notices } = fixture();
  const batches = await write(['one'], ['two', '']);
  const [path] = files('.segment');
  const whole = readFileSync(path);
  for (let cut = batches[0].end; cut <= batches[2].end; cut++) {
    writeFileSync(path, whole.subarray(0, HEADER + cut));
    const journal = await open();
    expect(readAll(journal)).toEqual(batches.filter(({ end }) => end <= cut));
    await journal.close();
    const kept = notices.splice(0).map((text) => readFileSync(/kept in (.*)\.$/.exec(text)[1]));
    expect(kept).toEqual(cut === journal.end ? [] : [whole.subarray(HEADER + journal.end, HEADER + cut)]);
  }
  expect(files('.trimmed')).toHaveLength(batches[2].end - batches[0].end - 2);
});

test('a hole anywhere in the last commit is a torn tail, and the journal goes on from it', async () => {
  const texts = fc.array(fc.string(), { minLength: 1, maxLength: 5 });
  const property = fc.asyncProperty(texts, fc.nat(), async (last, pick) => {
    const { write, open, files } = fixture();
    const batches = await write(['synced'], last);
    const hole = batches[0].end + (pick % (batches.at(-1).end - batches[0].end));
    flipBit(files('.segment')[0], HEADER + hole);
    const added = await write(['after']);
    expect(readAll(await open())).toEqual([...batches.filter(({ end }) => end <= hole), ...added]);
  });
  await fc.assert(property, { seed: 2, numRuns: 25 });
});

test('a bad batch that was synced: any flipped bit is named by file and offset', async () => {
  const place = fixture();
  const [, hit] = await place.write(['a'], ['hit', 'x'.repeat(9000)], ['later']);
  const [path] = place.files('.segment');
  for (let position = hit.position; position < hit.end; position++) {
    flipBit(path, HEADER + position);
    await expectRefusal(place, `${path} at offset ${HEADER + hit.position}`);
    flipBit(path, HEADER + position);
  }
});

test('the image of a batch inside a body is not taken for a batch', async () => {
  const { write, open, files } = fixture();
  const [first] = await write(['a']);
  const [path] = files('.segment');
  await write(['b'], ['c']);
  const image = readFileSync(path);
  truncateSync(path, HEADER + first.end);
  const journal = await open();
  journal.append({ count: 1, timeMs: 1, payload: image });
  await journal.commit();
  await journal.close();
  flipBit(path, HEADER + first.end);
  expect(readAll(await open())).toEqual([first]);
});

test('a bad payload in an older segment: it is named by the read that meets it, and spares the other batches', async () => {
  const { write, open, files } = fixture(200);
  const [a, b, c] = await write(['a', 'b', 'c']);
  const [path] = files('.segment');
  flipBit(path, HEADER + a.end - 1);
  const journal = await open();
  expect(() => journal.read(0)).toThrow(`${path} at offset ${HEADER}`);
  expect(() => journal.find(1)).toThrow(`${path} at offset ${HEADER}`);
  expect([journal.find(2), journal.find(3)]).toEqual([b, c]);
});

test.each([1, 2])('a missing segment: the loss of number %i of 0 to 2 is damage', async (lost) => {
  const place = fixture(1);
  await place.write(['a', 'b', 'c']);
  rmSync(place.files('.segment')[lost]);
  await expectRefusal(place, 'missing');
});

test('missing oldest segments: the journal starts at the next, and drops their indexes', async () => {
  const { write, open, files } = fixture(1);
  const [, ...rest] = await write(['a', 'b', 'c']);
  rmSync(files('.segment')[0]);
  const journal = await open();
  expect([journal.firstSeq, journal.find(1), journal.seekTime(0)]).toEqual([2, undefined, rest[0].position]);
  expect(readAll(journal)).toEqual(rest);
  expect(files('.index')).toHaveLength(1);
});

test('a segment of another journal: it is damage', async () => {
  const [place, other] = [fixture(1), fixture(1)];
  await place.write(['a', 'b']);
  await other.write(['a', 'b']);
  copyFileSync(other.files('.segment')[1], place.files('.segment')[1]);
  await expectRefusal(place, 'different journals');
});

test('a bad segment header: it is damage, and the error names the commands to run', async () => {
  const place = fixture();
  await place.write(['a']);
  flipBit(place.files('.segment')[0], 30);
  await expectRefusal(place, '.segment at offset 0');
  for (const verb of ['verify', 'repair']) await expectRefusal(place, `millrace journal ${verb} ${place.directory}`);
});

test.each([0, 10, 30, HEADER])('an unfinished last segment: with %i bytes it is removed', async (length) => {
  const { write, open, files, directory } = fixture(1);
  const [a] = await write(['a']);
  const torn = readFileSync(files('.segment')[0]).fill(0, 40).subarray(0, length);
  writeFileSync(positionPath(directory, a.end, 'segment'), torn);
  const [b] = await write(['b']);
  expect(readAll(await open())).toEqual([a, b]);
});

test.each([
  ['.segment', HEADER],
  ['checkpoint', 52],
])('an unknown format version: a %s file is refused untouched', async (suffix, headerBytes) => {
  const place = await withCheckpoint();
  const [path] = place.files(suffix);
  const bytes = readFileSync(path);
  bytes.writeUInt32LE(2, 8);
  seal(bytes.subarray(0, headerBytes));
  writeFileSync(path, bytes);
  await expectRefusal(place, `${path} states format version 2`, 'unsupported_version');
});

test('a bad checkpoint: with any byte damaged it is ignored and reported', async () => {
  const { open, checkpoint, notices } = await withCheckpoint();
  const { length } = readFileSync(checkpoint);
  for (let offset = 0; offset < length; offset++) {
    flipBit(checkpoint, offset);
    const journal = await open();
    expect(journal.loadCheckpoint()).toBeUndefined();
    expect(notices.splice(0)).toEqual([expect.stringContaining(checkpoint)]);
    await journal.close();
    flipBit(checkpoint, offset);
  }
});

test('a bad checkpoint: one of another journal is ignored and reported', async () => {
  const [place, other] = [await withCheckpoint(), await withCheckpoint()];
  copyFileSync(other.checkpoint, place.checkpoint);
  expect((await place.open()).loadCheckpoint()).toBeUndefined();
  expect(place.notices).toEqual([expect.stringContaining('another journal')]);
});

test('a checkpoint past the sound batches: it is damage', async () => {
  const place = await withCheckpoint();
  const [path] = place.files('.segment');
  const offset = HEADER + place.batches[1].position;
  for (const size of [offset + 5, offset]) {
    truncateSync(path, size);
    await expectRefusal(place, `${path} at offset ${offset}`);
  }
  rmSync(path);
  await expectRefusal(place, 'segments that it describes are missing');
});

test('trimmed bytes are durable before the cut, and the rest is synced before it counts', async () => {
  const { write, open, files } = fixture();
  await write(['a', 'b']);
  truncateSync(files('.segment')[0], HEADER + 60);
  const calls = [];
  await open({ disk: watchedDisk((call) => /sync|rename|truncate/.test(call) && calls.push(call)) });
  expect(calls).toEqual(['sync', 'rename', 'syncDirectory', 'truncate', 'sync', 'syncDirectory']);
});

test.each([true, false])(
  'a bad batch header in an older segment: only its batch is lost (index: %s)',
  async (indexed) => {
    const { write, open, files } = fixture(250);
    const [a, b, c] = await write(['a', 'b', 'c', 'd']);
    const [path] = files('.segment');
    flipBit(path, HEADER + b.position + 20);
    if (!indexed) rmSync(files('.index')[0]);
    const journal = await open();
    expect([journal.find(3), journal.find(1)]).toEqual([c, a]);
    expect(() => journal.find(2)).toThrow(`${path} at offset ${HEADER + b.position}`);
  },
);

test('a checkpoint from before the oldest segment: it is ignored', async () => {
  const { write, open, files } = fixture(1);
  await write(['a', 'b']);
  const journal = await open();
  await journal.saveCheckpoint(0, [Buffer.from('state')]);
  await journal.close();
  rmSync(files('.segment')[0]);
  expect((await open()).loadCheckpoint()).toBeUndefined();
});
