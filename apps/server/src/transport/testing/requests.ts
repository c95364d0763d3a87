import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { decodeFrame, encodeFrame, SUBPROTOCOL } from '@millrace/protocol';
import { onTestFinished } from 'vitest';
import { WebSocket } from 'ws';

/** Unlike fetch, this can set Host and trust a certificate. */
export async function request(url, options = {}) {
  const sent = (url.startsWith('https') ? https : http).request(url, { agent: false, ...options }).end();
  const [response] = await once(sent, 'response');
  return { status: response.statusCode, headers: response.headers, body: await text(response) };
}

/** Says hello on a new connection, and gives the `op` of the answer. */
export async function greet(url, options = {}) {
  const socket = new WebSocket(url, SUBPROTOCOL, options);
  onTestFinished(() => socket.terminate());
  await once(socket, 'open');
  socket.send(encodeFrame([{ op: 'hello', client: crypto.randomUUID(), messageType: 'json' }]));
  const [frame] = await once(socket, 'message');
  return decodeFrame(frame)[0].op;
}

/** A TCP connection that sends nothing. */
export async function silentSocket(url) {
  const socket = connect(Number(new URL(url).port), '127.0.0.1').on('error', () => {});
  onTestFinished(() => socket.destroy());
  const closed = new Promise((resolve) => socket.resume().on('close', () => resolve('closed')));
  await once(socket, 'connect');
  return { socket, closed };
}
