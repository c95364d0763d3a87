import { isIPv4 } from 'node:net';

/**
 * Why a request with this `Origin` header is refused, or undefined if it may go on. Only browsers send the header,
 * and a page cannot forge it.
 */
export function refuseOrigin(origin: string | undefined, allowedOrigins: readonly string[]): string | undefined {
  if (origin === undefined || allowedOrigins.includes(origin)) return undefined;
  const url = URL.parse(origin);
  const isPage = url?.origin === origin && (url.protocol === 'http:' || url.protocol === 'https:');
  if (isPage && isLoopback(url.hostname)) return undefined;
  return "This page's origin may not use this server. To allow it, add an <AllowedOrigin> to the configuration.";
}

function isLoopback(hostname: string): boolean {
  return hostname === 'localhost' || hostname === '[::1]' || (isIPv4(hostname) && hostname.startsWith('127.'));
}
