import { expect, test, vi } from 'vitest';
import { Pipes } from './pipes.ts';

/** Two instances' pipes over a bus that can lose a message. */
function setUp() {
  const listeners = {};
  const bus = { lose: false };
  const member = (incarnation) => ({
    incarnation,
    busBytesMax: 64 * 1024,
    onMessage: (listener) => Object.assign(listeners, { [incarnation]: listener }),
    send(to, bytes) {
      if (!bus.lose) setImmediate(listeners[to], Buffer.from(bytes));
      bus.lose = false;
    },
  });
  const far = { frames: [], onEnd: vi.fn(), onFrame: (frame, taken) => far.frames.push({ frame, taken }) };
  new Pipes(member('far'), (pipe) => Object.assign(pipe, { listener: far }));
  const near = { onEnd: vi.fn(), onFrame() {} };
  return { bus, far, near, pipe: new Pipes(member('near'), () => {}).open('far', {}, near) };
}

test('a frame larger than the bus and the window arrives whole, before the close', async () => {
  const { pipe, far } = setUp();
  const frame = Buffer.alloc(9_000_000, 'abcdefg');
  pipe.send(frame, () => {});
  pipe.close();
  await vi.waitFor(() => expect(far.onEnd).toHaveBeenCalledWith('close'));
  expect(frame.equals(far.frames[0].frame)).toBe(true);
});

test('a lost message ends the pipe at both ends, and nothing after it arrives', async () => {
  const { pipe, bus, far, near } = setUp();
  bus.lose = true;
  for (const text of ['lost', 'next']) pipe.send(Buffer.from(text), () => {});
  await vi.waitFor(() => expect([near.onEnd.mock.calls, far.onEnd.mock.calls]).toEqual([[['destroy']], [['destroy']]]));
  expect(far.frames).toEqual([]);
});

test('a sender waits until the reader has taken what came before', async () => {
  const { pipe, far } = setUp();
  for (let n = 0; n < 100; n++) pipe.send(Buffer.alloc(32 * 1024), () => {});
  await vi.waitFor(() => expect(far.frames.length).toBe(64));
  expect(pipe.congested).toBe(true);
  for (const { taken } of far.frames) taken();
  await vi.waitFor(() => expect(far.frames.length).toBe(100));
});
