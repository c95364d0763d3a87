import { BlockList, isIP, isIPv4, isIPv6 } from 'node:net';
import { ValueError } from '@millrace/catalog';
import type { Address } from '../settings.ts';

export const LOOPBACK = '127.0.0.1';
export const ALL_INTERFACES = '0.0.0.0';

const PORT_MAX = 65_535;
const HOST_AND_PORT = /^(?:(?:\[([^\]]+)\]|([^:]*)):)?(\d+)$/;
const HOST_NAME = /^(?![\d.]+$)\w([\w.-]*\w)?$/;
// `localhost` is pinned because some systems resolve it to ::1 first, where a client of 127.0.0.1 finds nobody.
const HOST_ALIASES = new Map([
  ['localhost', LOOPBACK],
  ['*', ALL_INTERFACES],
]);

const loopbackRanges = new BlockList();
loopbackRanges.addSubnet('127.0.0.0', 8);
loopbackRanges.addAddress('::1', 'ipv6');

/** `bareHost` is the host of a port that is given alone. */
export function address(text: string, bareHost: string): Address {
  const [, bracketed, plain = '', digits] = HOST_AND_PORT.exec(text) ?? [];
  const host = bracketed ?? HOST_ALIASES.get(plain.toLowerCase()) ?? (plain || bareHost);
  if (digits === undefined || !(bracketed ? isIPv6(host) : isIPv4(host) || HOST_NAME.test(host))) {
    throw new ValueError(
      `${JSON.stringify(text)} is not an address.`,
      'Write PORT, HOST:PORT or [IPV6]:PORT with no scheme, such as 9007, localhost:9007 or [::1]:9007.',
    );
  }
  const port = Number(digits);
  if (port <= PORT_MAX) return { host, port };
  throw new ValueError(`There is no port ${digits}.`, `Give a port up to ${PORT_MAX}, or 0 for any free port.`);
}

export function formatAddress({ host, port }: Address): string {
  return isIPv6(host) ? `[${host}]:${port}` : `${host}:${port}`;
}

export function isLoopback({ host }: Address): boolean {
  return isIP(host) !== 0 && loopbackRanges.check(host, isIPv6(host) ? 'ipv6' : 'ipv4');
}
