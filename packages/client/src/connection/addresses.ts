import { DEFAULT_PORT } from '@millrace/protocol';
import { badArgument } from '../checks.ts';

const HOST_AND_PORT = /^(\[[\da-f:.]+\]|[^\s:/@]+):\d+$/i;
const EXPECTED = `a URL such as ws://127.0.0.1:${DEFAULT_PORT}, or host:port`;

/** Gives each address as a WebSocket URL. */
export function parseAddresses(url: string | string[]): URL[] {
  const texts = Array.isArray(url) ? url : [url];
  if (texts.length === 0) throw badArgument('The address', EXPECTED, url);
  return texts.map(parseAddress);
}

function parseAddress(given: string): URL {
  const text = typeof given === 'string' ? given.trim() : '';
  const full = HOST_AND_PORT.test(text) ? `ws://${text}` : text;
  if (!/^wss?:\/\/[^#]+$/i.test(full) || !URL.canParse(full)) throw badArgument('The address', EXPECTED, given);
  return new URL(full);
}

/** Leaves out the parts of a URL that may hold a secret. */
export function describeAddress(address: URL): string {
  return `${address.protocol}//${address.host}`;
}
