import { escapeControls } from './escape-controls.ts';

/** One line of JSON for a value that may hold what JSON lacks. Bytes become `{ base64 }`, and a bigint its digits. */
export function jsonLine(value: unknown): string {
  return escapeControls(JSON.stringify(value, replace));
}

/** Reads from the holder, since a Buffer has been through its own `toJSON` by the time it is `value`. */
function replace(this: Record<string, unknown>, key: string, value: unknown): unknown {
  const original = this[key];
  if (original instanceof Uint8Array) return { base64: Buffer.from(original).toString('base64') };
  return typeof value === 'bigint' ? String(value) : value;
}
