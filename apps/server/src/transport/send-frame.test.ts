import { once } from 'node:events';
import { expect, onTestFinished, test, vi } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';
import { sendFrame } from './send-frame.ts';

async function pair() {
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
  await once(server, 'listening');
  const client = new WebSocket(`ws://127.0.0.1:${server.address().port}`);
  const [[socket, request]] = await Promise.all([once(server, 'connection'), once(client, 'open')]);
  onTestFinished(() => {
    client.terminate();
    server.close();
  });
  const received = [];
  client.on('message', (frame, isBinary) => received.push(isBinary && frame));
  return { client, socket, received, send: (frame, onWritten) => sendFrame(socket, request.socket, frame, onWritten) };
}

test('frames of every size arrive whole and in order, and each is reported once, later', async () => {
  const { received, send } = await pair();
  const frames = [0, 125, 126, 70_000, 4000, 4001, 1].map((length) => Buffer.alloc(length, length % 251));
  const onWritten = vi.fn();
  for (const frame of frames) send(frame, onWritten);
  expect(onWritten).not.toHaveBeenCalled();
  await vi.waitFor(() => expect([received.length, onWritten.mock.calls.length]).toEqual([7, 7]));
  expect(received).toEqual(frames);
});

test('what a reader has not made room for is reported only when it reads, or is gone', async () => {
  const { client, socket, send } = await pair();
  const frame = Buffer.alloc(4000);
  let unwritten = 0;
  client.pause();
  for (; socket.bufferedAmount < 10 * frame.length; unwritten++) send(frame, () => unwritten--);
  await new Promise(setImmediate);
  expect(unwritten).toBeGreaterThanOrEqual(9);
  client.terminate();
  await vi.waitFor(() => expect(unwritten).toBe(0));
});
