import { join } from 'node:path';
import { versionError } from '../errors.ts';
import { readUint64, seal, writeUint64 } from './fields.ts';
import { FIELDS_OFFSET, foreignVersionOf, isSoundHeader, journalIdOf, startHeader } from './file-header.ts';

export const SEGMENT_HEADER_BYTES = 56;
export const INDEX_FILE = /^\d{20}\.index$/;
const MAGIC = 'MILLRSEG';

export interface Segment {
  readonly path: string;
  /** The position of its first batch. Positions do not count segment headers. */
  readonly base: number;
  readonly firstSeq: number;
  /** The latest time in the segment before it, which lets a seek by time pass over that one unread. */
  readonly previousTimeMaxMs: number;
  /** The position after its last durable batch. */
  end: number;
}

/** The path of a file that is named for a position. */
export function positionPath(directory: string, position: number, extension: string): string {
  return join(directory, `${String(position).padStart(20, '0')}.${extension}`);
}

/** The positions of the segments among a directory's file names, in order. */
export function segmentBases(names: readonly string[]): number[] {
  const bases = names.filter((name) => /^\d{20}\.segment$/.test(name)).map((name) => Number.parseInt(name, 10));
  return bases.sort((a, b) => a - b);
}

export function fileOffset(segment: Segment, position: number): number {
  return position - segment.base + SEGMENT_HEADER_BYTES;
}

export function encodeSegmentHeader(segment: Segment, journalId: Buffer): Buffer {
  const bytes = startHeader(MAGIC, journalId, SEGMENT_HEADER_BYTES);
  writeUint64(bytes, segment.base, FIELDS_OFFSET);
  writeUint64(bytes, segment.firstSeq, FIELDS_OFFSET + 8);
  bytes.writeDoubleLE(segment.previousTimeMaxMs, FIELDS_OFFSET + 16);
  return seal(bytes);
}

/** Undefined if the header is not sound. Throws if it is of another version. */
export function decodeSegmentHeader(
  bytes: Buffer,
  path: string,
  fileBytes: number,
): { segment: Segment; journalId: Buffer } | undefined {
  const version = foreignVersionOf(bytes.subarray(0, SEGMENT_HEADER_BYTES), MAGIC);
  if (version !== undefined) throw versionError(path, version);
  if (!isSoundHeader(bytes, MAGIC, SEGMENT_HEADER_BYTES)) return undefined;
  const base = readUint64(bytes, FIELDS_OFFSET);
  const segment = {
    path,
    base,
    firstSeq: readUint64(bytes, FIELDS_OFFSET + 8),
    previousTimeMaxMs: bytes.readDoubleLE(FIELDS_OFFSET + 16),
    end: base + fileBytes - SEGMENT_HEADER_BYTES,
  };
  return { segment, journalId: journalIdOf(bytes) };
}
