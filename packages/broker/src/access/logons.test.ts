import { systemClock } from '@millrace/base';
import { expect, test, vi } from 'vitest';
import { Logons } from './logons.ts';

test('a logon that names no user is refused at once, and only a guess is slowed and logged', async () => {
  const after = vi.fn((_, callback) => systemClock.after(0, callback));
  const warn = vi.fn();
  const logons = new Logons([], {}, { ...systemClock, after }, { warn });
  await expect(logons.logOn({ host: 'h' })).rejects.toThrow('needs a user and a password');
  expect([after.mock.calls, warn.mock.calls]).toEqual([[], []]);
  await expect(logons.logOn({ host: 'h', user: 'ann', password: 'x' })).rejects.toThrow('is wrong');
  expect([after.mock.calls.length, warn.mock.calls.length]).toEqual([1, 1]);
});
