import { createServer, type IncomingMessage } from 'node:http';
import { encodeFrame, FRAME_BYTES_MAX, SUBPROTOCOL } from '@millrace/protocol';
import { type WebSocket, WebSocketServer } from 'ws';
import type { Broker } from '../broker/broker.ts';
import type { TransportSettings } from '../config/settings.ts';
import type { Log } from '../log.ts';
import { type Listener, listen, stopListening } from './listen.ts';

/** How long a stopping server waits for clients to take their last replies. */
const LINGER_MS = 1000;

/** Serves Millrace's protocol on one address. */
export async function serveWebSocket(settings: TransportSettings, broker: Broker, log: Log): Promise<Listener> {
  const http = createServer((_request, response) => {
    response.writeHead(426, { 'content-type': 'text/plain', upgrade: 'websocket' });
    response.end(`This is a Millrace client port. Connect with a WebSocket, subprotocol ${SUBPROTOCOL}.\n`);
  });
  const sockets = new WebSocketServer({
    noServer: true,
    maxPayload: FRAME_BYTES_MAX,
    perMessageDeflate: false,
    // Any offer is taken up, because a client can read why it is refused only over an open socket.
    handleProtocols: (offered) => (offered.has(SUBPROTOCOL) ? SUBPROTOCOL : [...offered][0]!),
  });
  http.on('upgrade', (request, socket, head) =>
    sockets.handleUpgrade(request, socket, head, (webSocket) => accept(webSocket, request, broker, log)),
  );
  const address = await listen(http, settings, '--listen');
  http.on('error', (error) => log.error(`Cannot accept a connection: ${error.message}`));
  return {
    url: `ws://${address}`,
    async close() {
      const timer = setTimeout(() => {
        for (const socket of sockets.clients) socket.terminate();
      }, LINGER_MS);
      await stopListening(http);
      clearTimeout(timer);
    },
  };
}

function accept(socket: WebSocket, request: IncomingMessage, broker: Broker, log: Log): void {
  const address = `${request.socket.remoteAddress}:${request.socket.remotePort}`;
  // Without a listener, a frame past maxPayload would end the process.
  socket.on('error', (error) => log.warn({ client: address }, `A connection failed: ${error.message}`));
  if (socket.protocol !== SUBPROTOCOL) {
    const message = `This server speaks the WebSocket subprotocol ${SUBPROTOCOL}. Ask for that one.`;
    socket.send(encodeFrame([{ op: 'error', code: 'unsupported_version', message }]));
    socket.close(1002, message);
    return;
  }
  const listener = broker.connect({
    address,
    send: (frame, onWritten) => socket.send(frame, onWritten),
    pause: () => socket.pause(),
    resume: () => socket.resume(),
    close: () => socket.close(1000),
    destroy: () => socket.terminate(),
  });
  if (!listener) return;
  request.socket.on('data', listener.onActivity);
  socket.on('message', (frame: Buffer) => listener.onFrame(frame));
  socket.on('close', listener.onClose);
}
