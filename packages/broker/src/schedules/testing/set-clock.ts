import { expect, onTestFinished, vi } from 'vitest';
import { collect } from '../../../../../apps/server/src/testing/fixture.ts';

const START_MS = Date.UTC(2030, 0, 1);

/** Stops the wall clock at `START_MS`. Gives a function that puts it so many seconds after that. */
export function stopClock() {
  const now = vi.spyOn(Date, 'now').mockReturnValue(START_MS);
  onTestFinished(() => now.mockRestore());
  return (seconds) => void now.mockReturnValue(START_MS + seconds * 1000);
}

/** Waits until no schedule owes a firing. */
export const caughtUp = (client) =>
  vi.waitFor(async () => expect((await client.schedules()).filter(({ nextAt }) => nextAt <= Date.now())).toEqual([]), {
    timeout: 20_000,
    interval: 10,
  });

/** The intended time of each message in a topic, in seconds after `START_MS`, once no firing is owed. */
export async function firedAt(client, topic) {
  await caughtUp(client);
  const messages = await collect(client.subscribe(topic, { bookmark: '0', live: false }));
  return messages.map(({ headers }) => (Date.parse(headers['millrace-scheduled-for']) - START_MS) / 1000);
}
