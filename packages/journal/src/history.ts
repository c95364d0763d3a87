import { errorMessage, lastWhere } from '@millrace/base';
import { BatchReader } from './batch-reader.ts';
import { readFile, systemCode, withFile, writeFully } from './disk/file-io.ts';
import { damageError } from './errors.ts';
import type { BatchHeader } from './format/batch-header.ts';
import { fileOffset, positionPath, type Segment } from './format/segment.ts';
import type { Batch, ClosedSegment } from './journal.ts';
import { RecentList } from './recent-list.ts';
import { SegmentIndex } from './segment-index.ts';
import type { Store } from './store.ts';

const INDEXES_MAX = 16;
/** So many readers can each go through the messages in order without losing their place. */
const HITS_MAX = 16;

/** The durable batches, by position, number and time. */
export class History {
  readonly #store: Store;
  readonly #segments: Segment[];
  readonly #reader: BatchReader;
  readonly #indexes = new RecentList<SegmentIndex>(INDEXES_MAX);
  readonly #hits = new RecentList<{ batch: Batch }>(HITS_MAX);
  #lastIndex: SegmentIndex;

  constructor(store: Store, segments: Segment[], lastIndex: SegmentIndex) {
    this.#store = store;
    this.#segments = segments;
    this.#lastIndex = lastIndex;
    this.#reader = new BatchReader(store);
  }

  get first(): Segment {
    return this.#segments[0]!;
  }

  get last(): Segment {
    return this.#lastIndex.segment;
  }

  get lastTimeMaxMs(): number {
    return this.#lastIndex.timeMaxMs;
  }

  get segments(): readonly Segment[] {
    return this.#segments;
  }

  closedSegments(): ClosedSegment[] {
    let timeMaxMs = -Infinity;
    return this.#segments.slice(1).map((next, at) => {
      const { base, end, firstSeq } = this.#segments[at]!;
      timeMaxMs = Math.max(timeMaxMs, next.previousTimeMaxMs);
      return { start: base, end, firstSeq, endSeq: next.firstSeq, timeMaxMs };
    });
  }

  /** Lets go of the segments before the one that starts at `position`, and returns them. */
  dropBefore(position: number): Segment[] {
    const count = this.#segments.findIndex(({ base }) => base === position);
    if (count < 0) throw new RangeError(`No closed segment ends at ${position}.`);
    this.#hits.drop(({ batch }) => batch.position < position);
    this.#indexes.drop(({ segment }) => segment.base < position);
    this.#reader.forgetBefore(position);
    return this.#segments.splice(0, count);
  }

  /** The batch must be durable in the last segment. */
  addBatch(batch: Batch): void {
    this.#lastIndex.add(batch);
    this.last.end = batch.end;
  }

  /** The segment must be durable: recovery takes an index file as proof that a later segment existed. */
  addSegment(segment: Segment): void {
    const finished = this.#lastIndex;
    this.#segments.push(segment);
    this.#lastIndex = new SegmentIndex(segment);
    this.#saveIndex(this.#indexes.add(finished));
  }

  /** `position` must be within the history. */
  read(position: number): Batch {
    const segment = this.#segmentAt(position);
    return this.#batch(segment, this.#header(segment, position));
  }

  readUnchecked(position: number, length: number): Buffer {
    return this.#reader.read(this.#segmentAt(position), position, length);
  }

  /** `seq` must be within the history. */
  find(seq: number): Batch {
    const hit = this.#hits.use(({ batch }) => batch.firstSeq <= seq && seq < batch.firstSeq + batch.count);
    if (hit) return hit.batch;
    const segment = this.#segments[lastWhere(this.#segments, ({ firstSeq }) => firstSeq <= seq)]!;
    const indexed = this.#indexOf(segment).positionForSeq(seq);
    const before = this.#hits.use(({ batch }) => batch.firstSeq + batch.count === seq);
    const near = before ? Math.max(indexed, before.batch.end) : this.#reader.skipToward(seq, segment, indexed);
    let header = this.#headerToward(seq, segment, near);
    while (header.firstSeq + header.count <= seq) header = this.#headerToward(seq, segment, header.end);
    const batch = this.#batch(segment, header);
    if (before) before.batch = batch;
    else this.#hits.add({ batch });
    return batch;
  }

  seekTime(timeMs: number): number | undefined {
    const segments = this.#segments;
    const segment = segments.find((_, at) => (segments[at + 1]?.previousTimeMaxMs ?? this.lastTimeMaxMs) >= timeMs);
    if (!segment || segment.end === segment.base) return undefined;
    let header = this.#header(segment, this.#indexOf(segment).positionForTime(timeMs));
    while (header.timeMs < timeMs) header = this.#header(segment, header.end);
    return header.position;
  }

  close(): void {
    this.#hits.clear();
    this.#reader.close();
  }

  #segmentAt(position: number): Segment {
    return this.#segments[lastWhere(this.#segments, ({ base }) => base <= position)]!;
  }

  #header(segment: Segment, position: number): BatchHeader {
    const header = this.#reader.header(segment, position);
    if (!header) throw damageError(segment.path, fileOffset(segment, position), 'the batch header is not sound');
    return header;
  }

  /** Steps over damage if the next sound header shows that message `seq` is not in it. */
  #headerToward(seq: number, segment: Segment, position: number): BatchHeader {
    const header = this.#reader.header(segment, position) ?? this.#reader.searchHeader(segment, position);
    return header && header.firstSeq <= seq ? header : this.#header(segment, position);
  }

  #batch(segment: Segment, header: BatchHeader): Batch {
    const { position, end, firstSeq, count, timeMs } = header;
    const payload = this.#reader.payload(segment, header);
    if (!payload) throw damageError(segment.path, fileOffset(segment, position), 'the batch fails its checksum');
    return { position, end, firstSeq, count, timeMs, payload };
  }

  #indexOf(segment: Segment): SegmentIndex {
    if (segment === this.last) return this.#lastIndex;
    return (
      this.#indexes.use((index) => index.segment === segment) ??
      this.#indexes.add(this.#loadIndex(segment) ?? this.#rebuildIndex(segment))
    );
  }

  #loadIndex(segment: Segment): SegmentIndex | undefined {
    const { disk, directory, journalId, onNotice } = this.#store;
    const path = positionPath(directory, segment.base, 'index');
    try {
      const bytes = readFile(disk, path);
      const index = SegmentIndex.decode(bytes, segment, journalId);
      if (!index) onNotice(`${path} is damaged, and is being rebuilt from its segment.`);
      return index;
    } catch (error) {
      if (systemCode(error) !== 'ENOENT') onNotice(`${path} is being rebuilt: ${errorMessage(error)}`);
      return undefined;
    }
  }

  #rebuildIndex(segment: Segment): SegmentIndex {
    const index = new SegmentIndex(segment);
    let position = segment.base;
    let isSound = true;
    while (position < segment.end) {
      const header = this.#reader.header(segment, position) ?? this.#reader.searchHeader(segment, position);
      if (header?.position !== position) {
        isSound = false;
        const where = damageError(segment.path, fileOffset(segment, position), 'the batch header is not sound');
        this.#store.onNotice(where.message);
        if (!header) break;
        // The lost batch may be as late as the next one, so a seek for such a time must meet the damage.
        index.timeMaxMs = Math.max(index.timeMaxMs, header.timeMs);
      }
      index.add(header);
      position = header.end;
    }
    if (isSound) this.#saveIndex(index);
    return index;
  }

  /** An index can be rebuilt, so it needs no sync, and a failure to write it stops nothing. */
  #saveIndex(index: SegmentIndex): void {
    const { disk, directory, journalId, onNotice } = this.#store;
    const path = positionPath(directory, index.segment.base, 'index');
    try {
      withFile(disk, path, 'create', (file) => writeFully(file, [index.encode(journalId)], 0));
    } catch (error) {
      onNotice(`Could not write ${path}, which will be rebuilt when it is needed: ${errorMessage(error)}`);
    }
  }
}
