import fc from 'fast-check';
import { expect, test } from 'vitest';
import { advance, FIRST_CURSOR, isValid } from './cursor.ts';
import { leadEntry } from './follower.ts';
import { Reading } from './reading.ts';

const beatAfter = ({ term, counter, seq }) => ({
  term,
  counter: counter + 1,
  position: 0,
  sure: { seq, counter },
  action: { kind: 'beat' },
  body: new Uint8Array(0),
});

/** A stream, and for each of its sequences an entry that was sent for it but never confirmed. */
function history(takeovers) {
  const entries = [];
  const unconfirmed = [];
  let cursor = FIRST_CURSOR;
  for (const takesOver of [true, false, ...takeovers, false]) {
    const lead = leadEntry(cursor, 'member', 0);
    unconfirmed.push(takesOver && cursor.seq > 0 ? beatAfter(cursor) : leadEntry(cursor, 'rival', 0));
    entries.push(takesOver ? lead : beatAfter(cursor));
    cursor = advance(cursor, entries.at(-1));
  }
  return { entries, unconfirmed };
}

test('only confirmed entries settle, whichever of them a NATS node has replaced', () => {
  const flags = fc.array(fc.boolean(), { maxLength: 12 });
  fc.assert(
    fc.property(flags, flags, (takeovers, replaced) => {
      const { entries, unconfirmed } = history(takeovers);
      const wrong = entries.map((entry, index) => (replaced[index] ? unconfirmed[index] : entry));
      const reading = new Reading(FIRST_CURSOR);
      const settled = [];
      for (const copy of [wrong, entries]) {
        reading.rewind();
        for (const entry of copy.slice(reading.cursor.seq)) {
          const steps = reading.take(entry);
          if (!steps) break;
          settled.push(...steps.map((step) => step.entry));
        }
      }
      expect(settled).toEqual(entries.slice(0, -1));
    }),
    { seed: 7, numRuns: 500 },
  );
});

test("of two candidates that each take their own lead for valid, the later one's beat contradicts the stream", () => {
  const [first, second] = ['a', 'b'].map((name) => leadEntry(FIRST_CURSOR, name, 0));
  const reading = new Reading(FIRST_CURSOR);
  reading.take(first);
  expect(isValid(reading.cursor, second)).toBe(false);
  reading.take(second);
  expect(reading.take(beatAfter({ ...second, seq: 2 }))).toBeUndefined();
  expect(reading.take(beatAfter({ ...first, seq: 1 }))).toHaveLength(1);
});
