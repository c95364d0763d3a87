import { expect, test, vi } from 'vitest';
import { bareBroker } from '../testing/bare-broker.ts';

/** A broker with clocks that the test moves, and a schedule for every second. */
async function setUp(missed) {
  let nowMs = 0;
  const { broker, journal, log, send } = await bareBroker({ clock: { wallMs: () => nowMs, monotonicMs: () => nowMs } });
  send({ op: 'schedule', id: 1, name: 's', timing: { everyMs: 1000, missed }, topic: 'q', body: Buffer.from('1') });
  const moveTo = (ms) => {
    nowMs = ms;
    send({ op: 'ping' });
  };
  const shows = (figures) => vi.waitFor(async () => expect((await broker.figures()).schedules).toMatchObject(figures));
  return { journal, log, moveTo, shows };
}

test.each([
  ['all', 100, 0],
  ['once', 62, 38],
  ['skip', 61, 39],
])('a full disk holds a firing, is logged once, and leaves the rest to the rule %s', async (rule, fired, missed) => {
  const { journal, log, moveTo, shows } = await setUp(rule);
  const hasRoom = vi.spyOn(journal, 'hasRoomFor').mockReturnValue(false);
  for (const ms of [1000, 2000, 4000]) {
    hasRoom.mockClear();
    moveTo(ms);
    await vi.waitFor(() => expect(hasRoom).toHaveBeenCalled());
  }
  await shows({ overdue: 1, fired: 0 });
  expect(log.warn.mock.calls).toEqual([[{ schedule: 's' }, expect.stringMatching(/cannot fire.*is full/)]]);
  hasRoom.mockRestore();
  moveTo(100_000);
  await shows({ overdue: 0, fired, missed });
  expect(log.warn.mock.calls.slice(1).map(([fields]) => fields)).toEqual(missed > 0 ? [{ missed }] : []);
});
