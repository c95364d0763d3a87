import { basename } from 'node:path';
import { positionPath } from '../format/segment.ts';
import { FILLER_BYTES_MIN, isFiller } from './fillers.ts';
import { recordedSpans } from './lost-record.ts';
import type { Layout, SegmentFile } from './read-layout.ts';
import type { CareOptions, Loss } from './report.ts';
import { walkSegment } from './walk-segment.ts';

/** What has been seen before some position. */
interface Tally {
  nextSeq: number;
  batches: number;
  messages: number;
  timeMs: number;
}

export interface Gap extends Loss {
  readonly file: SegmentFile;
  readonly before: Tally;
  end: number;
  firstSeq: number;
  count: number;
  exact: boolean;
}

export interface Survey extends Tally {
  /** Damaged or missing spans, in order. None spans two files. */
  gaps: Gap[];
  /** The fillers of earlier repairs, and the spans that the last `lost` record lists. */
  filled: (Loss & { file: SegmentFile })[];
  recorded: number[];
  /** What each segment's header should say. */
  starts: Map<SegmentFile, { firstSeq: number; previousTimeMaxMs: number }>;
  /** Where a torn tail starts. */
  tornAt: number | undefined;
  /** Where the journal ends once the gaps are filled and a torn tail is cut. */
  end: number;
}

/** Reads every batch, and works out which positions and message numbers are lost. */
export function survey(layout: Layout, onProgress: CareOptions['onProgress']): Survey {
  const { files, store } = layout;
  const origin = files[0]!.segment.base;
  const end = files.at(-1)!.segment.end;
  const tally: Tally = { nextSeq: 1, batches: 0, messages: 0, timeMs: 0 };
  const found: Omit<Survey, keyof Tally> = {
    gaps: [],
    filled: [],
    recorded: [],
    starts: new Map(),
    tornAt: undefined,
    end,
  };
  let numbered = origin === 0;
  /** Gaps and headers whose numbers only the next sound header can give. */
  let unnumbered: { firstSeq: number }[] = [];
  let open: Gap | undefined;
  let syncedTo = 0;
  let previousTimeMaxMs = -Infinity;
  const reach = (seq: number): void => {
    if (open) Object.assign(open, { count: numbered ? seq - open.firstSeq : 0, exact: numbered });
    if (open && !numbered) open.firstSeq = seq;
    for (const waiting of unnumbered) waiting.firstSeq = seq;
    [open, unnumbered, numbered, tally.nextSeq] = [undefined, [], true, seq];
  };

  for (const file of files) {
    if (file.header !== 'lost') reach(file.segment.firstSeq);
    const start = { firstSeq: tally.nextSeq, previousTimeMaxMs };
    found.starts.set(file, file.header === 'lost' ? start : file.segment);
    if (open || !numbered) unnumbered.push(start);
    previousTimeMaxMs = -Infinity;
    for (const { header, payload, ...span } of walkSegment(store, file)) {
      if (header) reach(header.firstSeq);
      const loss = { ...span, file, firstSeq: tally.nextSeq, count: header?.count ?? 0, exact: header !== undefined };
      if (!payload) {
        const gap = { ...loss, before: { ...tally } };
        found.gaps.push(gap);
        if (open) unnumbered.push(gap);
        else if (!header) open = gap;
      } else if (isFiller(payload)) {
        found.filled.push(loss);
      } else {
        found.recorded = recordedSpans(payload) ?? found.recorded;
        tally.batches++;
        tally.messages += loss.count;
      }
      if (header) {
        tally.nextSeq += header.count;
        tally.timeMs = header.timeMs;
        syncedTo = Math.max(syncedTo, header.syncedTo);
      }
      previousTimeMaxMs = Math.max(previousTimeMaxMs, tally.timeMs);
      onProgress?.({ phase: 'reading', doneBytes: span.end - origin, totalBytes: end - origin });
    }
  }
  const result = { ...found, ...tally };
  judgeTail(layout, result, syncedTo);
  return result;
}

/** An index is written only once the next segment exists. */
export function lastHasIndex({ files, names, store }: Layout): boolean {
  return names.includes(basename(positionPath(store.directory, files.at(-1)!.segment.base, 'index')));
}

/** Tells a tear from damage as recovery does: by whether anything shows that the bytes had been synced. */
function judgeTail(layout: Layout, found: Survey, syncedTo: number): void {
  const file = layout.files.at(-1)!;
  const checkpointed = layout.checkpoint?.position ?? 0;
  const provenTo = lastHasIndex(layout) ? Infinity : Math.max(syncedTo, checkpointed, file.segment.base);
  const torn = found.gaps.find((gap) => gap.start >= provenTo);
  if (torn) {
    Object.assign(found, torn.before, { tornAt: torn.start, end: torn.start });
    found.gaps = found.gaps.filter((gap) => gap.start < torn.start);
    found.filled = found.filled.filter((filler) => filler.start < torn.start);
    return;
  }
  const { end, nextSeq, batches, messages, timeMs } = found;
  let gap = found.gaps.findLast((candidate) => candidate.file === file && candidate.end === end);
  if (!gap && provenTo > end && found.filled.at(-1)?.end !== end) {
    const before = { nextSeq, batches, messages, timeMs };
    gap = { file, before, start: end, end, firstSeq: nextSeq, count: 0, exact: false };
    found.gaps.push(gap);
  }
  if (!gap) return;
  const tornAfterCheckpoint = gap.start < checkpointed && checkpointed < end && end - checkpointed < FILLER_BYTES_MIN;
  gap.end = tornAfterCheckpoint ? checkpointed : Math.max(end, gap.start + FILLER_BYTES_MIN);
  found.end = gap.end;
  if (checkpointed > end) gap.exact = false;
  if (!gap.exact && gap.start < checkpointed && checkpointed <= gap.end) {
    // The checkpoint may know the lost numbers, so none may be given out again. A message takes at least a byte.
    gap.count = checkpointed - gap.start;
    found.nextSeq = gap.firstSeq + gap.count;
  }
}
