import type { Socket } from 'node:net';
import type { WebSocket } from 'ws';

/** Up to this size, copying a frame costs less than giving the socket its header and its body apart, as ws does. */
const COPIED_BYTES_MAX = 4000;
const FINAL_BINARY = 0x82;
const TWO_BYTE_LENGTH = 126;
const NOTHING = Buffer.alloc(0);

let written: (() => void)[] = [];

/**
 * Sends one binary message. With no compression ws queues nothing of its own, so what is written to the stream here
 * keeps its order with what ws writes. `onWritten` is never called before this returns.
 */
export function sendFrame(socket: WebSocket, stream: Socket, frame: Uint8Array, onWritten: () => void): void {
  const { length } = frame;
  if (length > COPIED_BYTES_MAX || socket.readyState !== socket.OPEN) return void socket.send(frame, onWritten);
  const headerBytes = length < TWO_BYTE_LENGTH ? 2 : 4;
  const bytes = Buffer.allocUnsafe(headerBytes + length);
  bytes[0] = FINAL_BINARY;
  bytes[1] = Math.min(length, TWO_BYTE_LENGTH);
  if (headerBytes === 4) bytes.writeUInt16BE(length, 2);
  bytes.set(frame, headerBytes);
  if (stream.writableLength > 0 || 'encrypted' in stream) return void stream.write(bytes, onWritten);
  // A write with a callback costs a tick of its own, and without TLS nearly all are done at once.
  stream.write(bytes);
  if (stream.writableLength > 0) stream.write(NOTHING, onWritten);
  else if (written.push(onWritten) === 1) process.nextTick(reportWritten);
}

function reportWritten(): void {
  const callbacks = written;
  written = [];
  for (const callback of callbacks) callback();
}
