import { BatchReader } from '../batch-reader.ts';
import type { BatchHeader } from '../format/batch-header.ts';
import type { Store } from '../store.ts';
import type { SegmentFile } from './read-layout.ts';

/** A sound batch has a `header` and a `payload`. A damaged span has no payload, and may have a header. */
interface Piece {
  readonly start: number;
  readonly end: number;
  readonly header?: BatchHeader | undefined;
  readonly payload?: Buffer | undefined;
}

/** Covers every position of a segment, in order, with those that are missing before the next one. */
export function* walkSegment(store: Store, { segment, limit = segment.end }: SegmentFile): Generator<Piece> {
  const reader = new BatchReader(store);
  try {
    for (let start = segment.base; start < limit; ) {
      const header = start < segment.end ? reader.header(segment, start) : undefined;
      const end = Math.min(limit, header?.end ?? reader.searchHeader(segment, start + 1)?.position ?? limit);
      yield { start, end, header, payload: header && reader.payload(segment, header) };
      start = end;
    }
  } finally {
    reader.close();
  }
}
