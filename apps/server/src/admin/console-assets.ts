import { extname } from 'node:path';

/** The bundler defines this: see build.js. */
declare const CONSOLE_FILES: Record<string, string> | undefined;

const TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
};

const files = new Map(Object.entries(typeof CONSOLE_FILES === 'undefined' ? {} : CONSOLE_FILES));

/** One of the console's files, by its path. A server that runs from source has none. */
export function consoleAsset(path: string): { type: string; body: Buffer } | undefined {
  const file = path === '/' ? '/index.html' : path;
  const text = files.get(file);
  return text === undefined ? undefined : { type: TYPES[extname(file)]!, body: Buffer.from(text) };
}
