import { once } from 'node:events';
import { decodeFrame, encodeFrame, SUBPROTOCOL } from '@millrace/protocol';
import { onTestFinished } from 'vitest';
import { WebSocket } from 'ws';

/** Speaks the protocol with no SDK in between, as a client in another language would. */
export async function rawClient(url, hello = {}, protocol = SUBPROTOCOL) {
  const socket = new WebSocket(url, protocol);
  const events = [];
  socket.on('message', (frame) => events.push(...decodeFrame(frame)));
  socket.on('error', () => {});
  onTestFinished(() => socket.terminate());
  const client = {
    socket,
    events,
    closed: new Promise((resolve) => socket.on('close', resolve)),
    send: (...commands) => socket.send(encodeFrame(commands)),
    async next(matches) {
      while (!events.some(matches)) await once(socket, 'message');
      return events.splice(events.findIndex(matches), 1)[0];
    },
    ask(command) {
      client.send(command);
      return client.next((event) => event.id === command.id);
    },
  };
  await once(socket, 'open');
  if (hello) {
    client.send({ op: 'hello', client: crypto.randomUUID(), messageType: 'json', ...hello });
    await client.next((event) => event.op === 'welcome');
  }
  return client;
}

export function rawPublish(id, topic, texts, fields = {}) {
  const bodies = texts.map((text) => Buffer.from(text));
  return {
    op: 'publish',
    id,
    topic,
    sizes: bodies.map((body) => body.length),
    bodies: Buffer.concat(bodies),
    ...fields,
  };
}
