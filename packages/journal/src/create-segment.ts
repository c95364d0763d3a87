import { writeAtomically, writeFully } from './disk/file-io.ts';
import { encodeSegmentHeader, positionPath, type Segment } from './format/segment.ts';
import type { Store } from './store.ts';

/** Makes an empty segment durable, header and name, so that no batch ever depends on a header that may tear. */
export async function createSegment(store: Store, start: Omit<Segment, 'path' | 'end'>): Promise<Segment> {
  const segment = { ...start, path: positionPath(store.directory, start.base, 'segment'), end: start.base };
  const header = encodeSegmentHeader(segment, store.journalId);
  await writeAtomically(store.disk, segment.path, (file) => writeFully(file, [header], 0));
  return segment;
}
