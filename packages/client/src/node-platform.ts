import { randomInt } from 'node:crypto';
import { systemClock } from '@millrace/protocol';
import WebSocket from 'ws';
import type { Platform } from './platform.ts';

const RANDOM_STEPS = 2 ** 47;

export const nodePlatform: Platform = {
  clock: systemClock,
  random: () => randomInt(RANDOM_STEPS) / RANDOM_STEPS,
  openSocket(url, subprotocol, listener) {
    const socket = new WebSocket(url, subprotocol, {
      perMessageDeflate: false,
      // Masking guards proxies from scripts in web pages. A zero mask spares both ends a pass over every byte.
      generateMask: (mask) => mask.fill(0),
    });
    socket.on('open', () => listener.opened());
    socket.on('message', (frame) => listener.received(frame as Buffer));
    socket.on('error', (error) => {
      // A name with several addresses fails with one error for each, and no message of its own.
      listener.closed(error instanceof AggregateError ? error.errors[0] : error);
    });
    socket.on('close', (code, reason) => {
      listener.closed(new Error(`the socket closed with code ${code}${reason.length > 0 ? ` (${reason})` : ''}`));
    });
    return { send: (frame) => socket.send(frame), destroy: () => socket.terminate() };
  },
};
