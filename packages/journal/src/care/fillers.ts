import { BATCH_HEADER_BYTES } from '../format/batch-header.ts';
import { type Batch, FILLER_BYTE } from '../journal.ts';
import type { Loss } from './report.ts';

/** The smallest filler that can be told from an empty batch. */
export const FILLER_BYTES_MIN = BATCH_HEADER_BYTES + 1;
const FILLER_BYTES = 1024 * 1024;

export function isFiller(payload: Buffer): boolean {
  return payload.length > 0 && payload.every((byte) => byte === FILLER_BYTE);
}

/** Batches that take up exactly the lost positions and numbers. One ends at `boundary`, if that lies among them. */
export function* fillers(loss: Loss, timeMs: number, boundary = 0): Generator<Batch> {
  let { start: position, firstSeq, count } = loss;
  while (position < loss.end) {
    const stop = position < boundary && boundary < loss.end ? boundary : loss.end;
    const end = stop - position >= 2 * FILLER_BYTES ? position + FILLER_BYTES : stop;
    const payload = Buffer.alloc(end - position - BATCH_HEADER_BYTES, FILLER_BYTE);
    yield { position, end, firstSeq, count, timeMs, payload };
    position = end;
    firstSeq += count;
    count = 0;
  }
}
