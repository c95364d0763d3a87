import { expect, test } from 'vitest';
import { Throttle } from './throttle.ts';

test('each failure holds its own source for longer, and a success clears it', async () => {
  const waits = [];
  const after = (delayMs, callback) => waits.push(delayMs) && queueMicrotask(callback);
  const throttle = new Throttle({ monotonicMs: () => 0, after });
  const attempt = (source, result) => throttle.attempt(source, async () => result);
  await Promise.all(Array.from({ length: 6 }, () => attempt('a')));
  await attempt('b');
  expect(await attempt('a', 'ada')).toBe('ada');
  await attempt('a');
  expect(waits).toEqual([250, 500, 1000, 2000, 4000, 4000, 250, 250]);
});
