import { isUtf8 } from 'node:buffer';
import type { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import { type Log, nameLimit } from '@millrace/base';
import { SUBPROTOCOL } from '@millrace/protocol';
import { StompConnection, type Wire } from '@millrace/stomp';
import { WebSocketServer } from 'ws';
import type { Service } from '../service.ts';
import { CLOSING_MS, ClientSocket } from './client-socket.ts';
import { HttpPort } from './http-port.ts';
import type { Listener } from './listen.ts';
import { refuseOrigin } from './origin.ts';
import { peerOf } from './peer.ts';
import { KEEP_ALIVE_MS } from './port.ts';
import { refuseUpgrade } from './refuse-upgrade.ts';
import { sendFrame } from './send-frame.ts';

/** The preferred one comes first. A client that asks for none speaks STOMP, as `Stomp.over(socket)` does. */
const SUBPROTOCOLS = [SUBPROTOCOL, 'v12.stomp', 'v11.stomp', 'v10.stomp', 'stomp', ''];

/** Serves Millrace's protocol and STOMP on the transport at this index in the settings. */
export async function serveWebSocket(index: number, service: Service, log: Log): Promise<Listener> {
  const port = new HttpPort(service.settings.transports[index]!, service.settings.limits, log);
  port.server.on('request', (_request, response) => {
    response.writeHead(426, { 'content-type': 'text/plain', upgrade: 'websocket', connection: 'close' });
    response.end(`This is a Millrace client port. Connect with a WebSocket, subprotocol ${SUBPROTOCOL}.\n`);
  });
  const close = acceptWebSockets(port, service, log, ({ headers }) =>
    refuseOrigin(headers.origin, service.settings.allowedOrigins),
  );
  return {
    url: await port.listen('ws', '--listen'),
    prepare: (next) => port.prepare(next.transports[index]!, next.limits),
    close,
  };
}

/** Takes a port's WebSocket upgrades, unless `refuse` gives a reason. Returns a function that closes them and the port. */
export function acceptWebSockets(
  port: HttpPort,
  service: Service,
  log: Log,
  refuse: (request: IncomingMessage) => string | undefined,
): () => Promise<void> {
  const options = {
    noServer: true,
    WebSocket: ClientSocket,
    closeTimeout: CLOSING_MS,
    perMessageDeflate: false,
    // Any offer is taken up, because a client can read why it is refused only over an open socket.
    handleProtocols: (offered: Set<string>) => SUBPROTOCOLS.find((known) => offered.has(known)) ?? [...offered][0]!,
  };
  const sockets = new WebSocketServer(options);
  port.server.on('upgrade', (request, socket, head) => {
    const { limits } = service.settings;
    const refusal = refuse(request);
    if (refusal) {
      // A browser hides the answer from the page, so the log is where its author can find it.
      log.warn({ origin: request.headers.origin?.slice(0, 256) }, refusal);
      return refuseUpgrade(socket, 403, refusal);
    }
    sockets.options.maxPayload = limits.frameBytes;
    sockets.handleUpgrade(request, socket, head, (webSocket) => {
      const client = webSocket as ClientSocket;
      client.oversizeMessage = `A frame has more bytes than ${nameLimit(limits, 'frameBytes')}. Send less at once.`;
      port.admit(request.socket);
      accept(client, request.socket, service, log);
    });
  });
  return () =>
    port.closeGently(() => {
      for (const socket of sockets.clients) socket.terminate();
    });
}

function accept(socket: ClientSocket, stream: Socket, service: Service, log: Log): void {
  const peer = peerOf(stream);
  // Without a listener, a frame past maxPayload would end the process.
  socket.on('error', (error: NodeJS.ErrnoException) => {
    const why = error.code === 'WS_ERR_UNSUPPORTED_MESSAGE_LENGTH' ? socket.oversizeMessage : error.message;
    log.warn({ client: peer.address }, `A connection failed: ${why}`);
  });
  if (!SUBPROTOCOLS.includes(socket.protocol)) {
    const message = `This server speaks the WebSocket subprotocol ${SUBPROTOCOL}. Ask for that one, or for v12.stomp.`;
    socket.refuse(1002, 'unsupported_version', message);
    return;
  }
  const isStomp = socket.protocol !== SUBPROTOCOL;
  socket.speaksStomp = isStomp;
  if (isStomp) stream.setKeepAlive(true, KEEP_ALIVE_MS);
  const wire: Wire = {
    // Some STOMP clients read only text, which a binary body cannot be sent as.
    send: isStomp
      ? (frame, onWritten) => socket.send(frame, { binary: !isUtf8(frame) }, onWritten)
      : (frame, onWritten) => sendFrame(socket, stream, frame, onWritten),
    pause: () => socket.pause(),
    resume: () => socket.resume(),
    close: () => socket.close(1000),
    destroy: () => socket.terminate(),
    // A spread at the start would give each wire a hidden class of its own, which slows every use of it.
    ...peer,
  };
  const listener = isStomp ? new StompConnection(wire, service, log) : service.connect(wire);
  if (!listener) return;
  stream.on('data', () => listener.onActivity());
  socket.on('message', (frame: Buffer) => listener.onFrame(frame));
  socket.on('close', () => listener.onClose());
}
