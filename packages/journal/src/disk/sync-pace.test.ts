import { expect, test } from 'vitest';
import { SyncPace } from './sync-pace.ts';

/** The share of the later syncs that are made in place. One in the thread pool also waits for the event loop. */
function shareInPlace(pace, syncMs, bytes) {
  const choices = Array.from({ length: 400 }, () => {
    const inPlace = pace.isInPlace(bytes);
    pace.note(inPlace ? syncMs : syncMs + 0.8, inPlace);
    return inPlace;
  });
  return choices.slice(200).filter(Boolean).length / 200;
}

test.each([
  ['a brief sync is made in place', 0.2, 20_000, 1],
  ['so is a longer one for a lone request', 0.9, 400, 1],
  ['under load, reading goes on during that one', 0.9, 20_000, 0.03],
  ['a slow disk never holds the event loop', 5, 400, 0],
  ['nor does a large write', 0.2, 100_000, 0],
])('%s', (_, syncMs, bytes, share) => {
  expect(shareInPlace(new SyncPace(), syncMs, bytes)).toBeCloseTo(share, 1);
});

test('a disk that has become quick again is found out', () => {
  const pace = new SyncPace();
  shareInPlace(pace, 0.9, 20_000);
  expect(shareInPlace(pace, 0.2, 20_000)).toBe(1);
});
