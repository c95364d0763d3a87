/** One of the console's files, by its path. A server that runs from source has none. */
export function consoleAsset(_path: string): { type: string; body: Buffer } | undefined {
  return undefined;
}
