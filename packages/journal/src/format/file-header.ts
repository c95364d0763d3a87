import { FORMAT_VERSION, isSealed, JOURNAL_ID_BYTES } from './fields.ts';

export const VERSION_OFFSET = 8;
const ID_OFFSET = 12;
/** Every file starts with its magic, the format version and the journal's id. Its own fields start here. */
export const FIELDS_OFFSET = ID_OFFSET + JOURNAL_ID_BYTES;

export function startHeader(magic: string, journalId: Buffer, length: number): Buffer {
  const bytes = Buffer.alloc(length);
  bytes.write(magic, 'latin1');
  bytes.writeUInt32LE(FORMAT_VERSION, VERSION_OFFSET);
  journalId.copy(bytes, ID_OFFSET);
  return bytes;
}

/** Undefined if the file does not get as far as stating one. No format has version 0. */
function versionOf(bytes: Buffer, magic: string): number | undefined {
  if (bytes.length < ID_OFFSET || bytes.toString('latin1', 0, VERSION_OFFSET) !== magic) return undefined;
  return bytes.readUInt32LE(VERSION_OFFSET) || undefined;
}

/** The version that a header states, if it is not ours. One whose checksum fits our version is ours, and damaged. */
export function foreignVersionOf(bytes: Buffer, magic: string): number | undefined {
  const version = versionOf(bytes, magic);
  if (version === undefined || version === FORMAT_VERSION) return undefined;
  const ours = Buffer.from(bytes);
  ours.writeUInt32LE(FORMAT_VERSION, VERSION_OFFSET);
  return isSealed(ours) ? undefined : version;
}

export function isSoundHeader(bytes: Buffer, magic: string, length: number): boolean {
  return bytes.length === length && versionOf(bytes, magic) === FORMAT_VERSION && isSealed(bytes);
}

export function journalIdOf(bytes: Buffer): Buffer {
  return Buffer.from(bytes.subarray(ID_OFFSET, FIELDS_OFFSET));
}
