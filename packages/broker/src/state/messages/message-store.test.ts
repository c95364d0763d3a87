import { readFileSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { fixture, flipBit } from '../../../../journal/src/testing/fixture.ts';
import { RecordWriter } from '../record-writer.ts';
import { MessageStore } from './message-store.ts';

const COUNT = 50_000;
const PER_RECORD = 100;
const bodyOf = (seq) => `<${seq}>`.padEnd(200 + (seq % 90), '.');
const optionsOf = (seq) => (seq % 3 === 0 ? null : { headers: { n: String(seq % 7) }, delayMs: 1.5 });
const topicOf = (seq) => `t${Math.floor((seq - 1) / PER_RECORD) % 2}`;
/** As a queue with a thousand priorities is read. */
const pass = (offset) => Array.from({ length: COUNT / 1000 }, (_, step) => 1 + offset + step * 1000);

/** More batches than the store keeps loaded, each of which has been asked for one message. */
async function setUp() {
  const scratch = fixture(100_000_000);
  const journal = await scratch.open();
  const writer = new RecordWriter(journal);
  for (let first = 1; first <= COUNT; first += PER_RECORD) {
    const seqs = Array.from({ length: PER_RECORD }, (_, index) => first + index);
    const [texts, options] = [seqs.map(bodyOf), seqs.map(optionsOf)];
    const sizes = texts.map(({ length }) => length);
    writer.write({
      kind: 'messages',
      topic: topicOf(first),
      type: 'json',
      first,
      timeMs: first,
      sizes,
      bodies: Buffer.from(texts.join('')),
      options,
    });
    writer.endStep();
  }
  writer.seal();
  await journal.commit();
  const store = new MessageStore(journal);
  for (let offset = 0; offset < 2000; offset += 250) for (const seq of pass(offset % 1000)) store.get(seq);
  return { ...scratch, store, find: vi.spyOn(journal, 'find'), readPart: vi.spyOn(journal, 'readUnchecked') };
}

function expectWhole(store, seq) {
  const run = store.get(seq);
  const found = [Buffer.from(run.slice(seq)).toString(), run.optionsOf(seq) ?? null, run.topic, run.timeMs];
  expect(found).toEqual([bodyOf(seq), optionsOf(seq), topicOf(seq), seq - ((seq - 1) % PER_RECORD)]);
}

test('a reader that jumps about gets each message whole, with no read of its batch', async () => {
  const { store, find, readPart } = await setUp();
  for (const offset of [37, 999, 412, 700]) for (const seq of pass(offset)) expectWhole(store, seq);
  expect([find.mock.calls.length, readPart.mock.calls.length > 100]).toEqual([0, true]);
  expect(Math.max(...readPart.mock.calls.map(([, , length]) => length))).toBe(2048);
});

test('a reader that goes in order gets whole batches again', async () => {
  const { store, readPart } = await setUp();
  for (let seq = 1; seq <= 5000; seq++) expectWhole(store, seq);
  expect(readPart.mock.calls.length).toBeLessThan(100);
});

test('a bit that flips after the batch was checked is still found', async () => {
  const { store, files } = await setUp();
  const [segment] = files('.segment');
  flipBit(segment, readFileSync(segment).indexOf('<2038>') + 20);
  expect(() => store.get(2038)).toThrow(/fails its checksum/);
  expectWhole(store, 3038);
});
