import type { Disk } from './disk/disk.ts';
import { readFully, withFile } from './disk/file-io.ts';
import { damageError } from './errors.ts';
import {
  decodeSegmentHeader,
  fileOffset,
  positionPath,
  SEGMENT_HEADER_BYTES,
  type Segment,
  segmentBases,
} from './format/segment.ts';

interface SegmentList {
  /** Each one's `end` is where its file ends. */
  readonly segments: Segment[];
  readonly journalId: Buffer | undefined;
  /** A last file that has neither a sound header nor room for a batch. */
  readonly unfinished: { readonly path: string; readonly base: number } | undefined;
}

/** Reads the header of each segment among `names`, and checks that they form one unbroken journal. */
export function listSegments(disk: Disk, directory: string, names: readonly string[]): SegmentList {
  const bases = segmentBases(names);
  const segments: Segment[] = [];
  let journalId: Buffer | undefined;
  for (const base of bases) {
    const path = positionPath(directory, base, 'segment');
    const { size, bytes } = withFile(disk, path, 'read', (file) => ({
      size: file.size(),
      bytes: readFully(file, 0, SEGMENT_HEADER_BYTES),
    }));
    const header = decodeSegmentHeader(bytes, path, size);
    const previous = segments.at(-1);
    if (header) {
      journalId ??= header.journalId;
      if (!header.journalId.equals(journalId)) {
        throw damageError(path, 0, `it and ${previous?.path} belong to different journals`);
      }
      if (header.segment.base !== base) {
        throw damageError(path, 0, `it was renamed: its header says that it starts at ${header.segment.base}`);
      }
    } else if (base !== bases.at(-1) || size > SEGMENT_HEADER_BYTES || (!previous && base !== 0)) {
      throw damageError(path, 0, 'the segment header is not sound');
    }
    if (previous && previous.end !== base) {
      const missing = positionPath(directory, previous.end, 'segment');
      const what =
        previous.end < base
          ? `${base - previous.end} bytes are missing before ${path}: this file was cut short, or ${missing} is gone`
          : `the file runs past the start of ${path}`;
      throw damageError(previous.path, fileOffset(previous, Math.min(previous.end, base)), what);
    }
    if (!header) return { segments, journalId, unfinished: { path, base } };
    segments.push(header.segment);
  }
  return { segments, journalId, unfinished: undefined };
}
