import { MillraceError } from '@millrace/base';
import { type CheckpointHeader, readCheckpointHeader } from '../checkpoint-file.ts';
import type { Disk } from '../disk/disk.ts';
import { readFully, systemCode, withFile } from '../disk/file-io.ts';
import { damageError, storageError } from '../errors.ts';
import { isSealed, JOURNAL_ID_BYTES } from '../format/fields.ts';
import {
  decodeSegmentHeader,
  positionPath,
  SEGMENT_HEADER_BYTES,
  type Segment,
  segmentBases,
} from '../format/segment.ts';
import { paddingStart } from '../padding.ts';
import type { Store } from '../store.ts';
import { recoverId } from './recover-id.ts';

const ID_SEARCH_BYTES = 64 * 1024 * 1024;

export interface SegmentFile {
  /** Its `end` is where the file ends or its padding starts, or `limit` if the file runs past that. */
  readonly segment: Segment;
  /** The size of the file, without its padding. */
  readonly fileBytes: number;
  /** Where the next segment starts, if there is one. */
  readonly limit: number | undefined;
  /** If it is `lost`, the segment's `firstSeq` and `previousTimeMaxMs` mean nothing. */
  readonly header: 'sound' | 'corrected' | 'lost';
}

export interface Layout {
  readonly store: Store;
  readonly names: string[];
  readonly files: SegmentFile[];
  /** Undefined unless it is sound and of this journal. */
  readonly checkpoint: CheckpointHeader | undefined;
}

/** The names in a directory that has at least one segment. */
export function listJournal(disk: Disk, directory: string): string[] {
  let names: string[] = [];
  try {
    names = disk.list(directory);
  } catch (error) {
    if (!['ENOENT', 'ENOTDIR'].includes(systemCode(error) ?? '')) throw storageError(`list ${directory}`, error);
  }
  if (segmentBases(names).length > 0) return names;
  throw new MillraceError(
    'bad_config',
    `There is no journal in ${directory}. Name the directory with the .segment files, which a server is given as --data.`,
  );
}

/** Reads the headers of a journal's files, however damaged. Throws for a file that is not this journal's to judge. */
export function readLayout(disk: Disk, directory: string): Layout {
  listJournal(disk, directory);
  // A running server's checkpoint must be read before the segments that it covers are measured.
  const checkpoint = readCheckpointHeader(disk, directory);
  const names = listJournal(disk, directory);
  const bases = segmentBases(names);
  let journalId: Buffer | undefined;
  const files = bases.map((base, index): SegmentFile => {
    const path = positionPath(directory, base, 'segment');
    const [fileBytes, bytes] = withFile(disk, path, 'read', (file) => {
      return [file.size(), readFully(file, 0, SEGMENT_HEADER_BYTES)] as const;
    });
    const corrected = correctOneBit(bytes);
    const found = decodeSegmentHeader(corrected ?? bytes, path, fileBytes);
    journalId ??= found?.journalId;
    if (found && (found.segment.base !== base || !journalId?.equals(found.journalId))) {
      throw damageError(path, 0, 'it was renamed, or belongs to another journal than the segments before it');
    }
    const limit = bases[index + 1];
    const end = Math.min(base + Math.max(0, fileBytes - SEGMENT_HEADER_BYTES), limit ?? Infinity);
    const segment = { path, base, firstSeq: 1, previousTimeMaxMs: -Infinity, ...found?.segment, end };
    return { segment, fileBytes, limit, header: found ? (corrected ? 'corrected' : 'sound') : 'lost' };
  });
  journalId ??= checkpoint?.journalId ?? idFromBatches(disk, files);
  const store = { disk, directory, journalId, onNotice: () => {} };
  const last = files.pop()!;
  const end = paddingStart(store, last.segment);
  files.push({ ...last, segment: { ...last.segment, end }, fileBytes: last.fileBytes - (last.segment.end - end) });
  return {
    store,
    names,
    files,
    checkpoint: checkpoint?.journalId.equals(journalId) ? checkpoint : undefined,
  };
}

/** This also tells a flipped bit in the version from a version that is really unknown. */
function correctOneBit(header: Buffer): Buffer | undefined {
  if (header.length < SEGMENT_HEADER_BYTES || isSealed(header)) return undefined;
  for (let bit = 0; bit < header.length * 8; bit++) {
    const bytes = Buffer.from(header);
    bytes[bit >> 3]! ^= 1 << (bit & 7);
    if (isSealed(bytes)) return bytes;
  }
  return undefined;
}

function idFromBatches(disk: Disk, files: SegmentFile[]): Buffer {
  for (const { segment } of files) {
    const length = Math.min(segment.end - segment.base, ID_SEARCH_BYTES);
    const bytes = withFile(disk, segment.path, 'read', (file) => readFully(file, SEGMENT_HEADER_BYTES, length));
    const id = recoverId(bytes, segment.base);
    if (id) return id;
  }
  if (files.length === 1 && files[0]!.segment.end === 0) return Buffer.alloc(JOURNAL_ID_BYTES);
  throw damageError(files[0]!.segment.path, 0, 'no segment has a sound header or a sound batch');
}
