import { pack, unpack } from '@millrace/base';
import { expect, test, vi } from 'vitest';
import { PEER_WINDOW_BYTES } from './peer-window.ts';
import { Pipes } from './pipes.ts';

/** Two instances' pipes over a bus that can lose a message. */
function setUp({ hasOldPeer = false } = {}) {
  const listeners = {};
  const bus = { lose: false, isDeaf: false, messages: [] };
  const member = (incarnation) => ({
    incarnation,
    peers: () => [],
    busBytesMax: 64 * 1024,
    onMessage: (listener) => Object.assign(listeners, { [incarnation]: listener }),
    send(to, bytes) {
      bus.messages.push(bytes);
      const isLost = bus.lose || (bus.isDeaf && to === 'near');
      // An earlier release neither reads nor sends totals.
      const sent = hasOldPeer ? pack({ ...unpack(bytes), total: undefined }) : bytes;
      if (!isLost) setImmediate(listeners[to], Buffer.from(sent));
      bus.lose = false;
    },
  });
  const far = { frames: [], onEnd: vi.fn(), onFrame: (frame, taken) => far.frames.push({ frame, taken }) };
  new Pipes(member('far'), (pipe) => {
    pipe.listener = far;
    far.pipe = pipe;
  });
  const near = { onEnd: vi.fn(), onFrame() {} };
  const pipes = new Pipes(member('near'), () => {});
  return { bus, far, near, pipes, pipe: pipes.open('far', {}, near) };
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

test('the pipes to one peer share a window in turns, and lost answers do not leave it shut', async () => {
  const { pipes, bus, far, near } = setUp();
  bus.isDeaf = true;
  const all = Array.from({ length: 20 }, () => pipes.open('far', {}, near));
  for (const [index, pipe] of all.entries()) {
    for (let n = 0; n < 32; n++) pipe.send(Buffer.alloc(32 * 1024, index), () => {});
  }
  const fitting = PEER_WINDOW_BYTES / (32 * 1024);
  await vi.waitFor(() => expect(far.frames.length).toBe(fitting));
  bus.isDeaf = false;
  pipes.tick();
  await vi.waitFor(() => expect(far.frames.length).toBe(20 * 32));
  expect(far.frames.slice(fitting, fitting + 16).map(({ frame }) => frame[0])).toContain(19);
});

test('a peer of an earlier release, which knows no such window, is not waited for', async () => {
  const { pipe, far } = setUp({ hasOldPeer: true });
  pipe.send(Buffer.alloc(3 * PEER_WINDOW_BYTES), () => {});
  await vi.waitFor(() => expect(far.frames.length).toBe(1));
});

/** Sends a frame on each of 200 pipes in one turn, once the peer has been heard, and gives the messages that took. */
async function sendBurst({ bus, far, near, pipes }) {
  const all = Array.from({ length: 200 }, () => pipes.open('far', {}, near));
  near.onFrame = vi.fn();
  await vi.waitFor(() => far.pipe.send(Buffer.alloc(1), () => {}));
  await vi.waitFor(() => expect(near.onFrame).toHaveBeenCalled());
  bus.messages = [];
  for (const [index, pipe] of all.entries()) pipe.send(Buffer.alloc(900, index), () => {});
  await vi.waitFor(() => expect(far.frames.map(({ frame }) => frame[0])).toEqual([...all.keys()]));
  return bus.messages;
}

test("one turn's frames share bus messages, in order and within the bus's limit", async () => {
  const messages = await sendBurst(setUp());
  expect(messages.length).toBeLessThan(10);
  expect(Math.max(...messages.map(({ length }) => length))).toBeLessThanOrEqual(64 * 1024);
});

test('a peer of an earlier release gets one packet in each message', async () => {
  const setting = setUp({ hasOldPeer: true });
  expect((await sendBurst(setting)).map((bytes) => unpack(bytes).bytes.length)).toEqual(Array(200).fill(900));
});

test('closing tells the other ends before the turn is over', async () => {
  const setting = setUp();
  await sendBurst(setting);
  setting.bus.messages = [];
  setting.pipes.close();
  expect(setting.bus.messages.flatMap((bytes) => unpack(bytes)).map(({ end }) => end)).toEqual(
    Array(201).fill('destroy'),
  );
});
