import { pack, unpack } from '@millrace/base';
import { type Batch, Excerpts, type Journal } from '@millrace/journal';
import type { MessagesRecord, StoredOptions } from '../records.ts';
import type { Run } from './run.ts';

type Head = Pick<MessagesRecord, 'topic' | 'type' | 'timeMs' | 'hidden' | 'only'>;

/** A message's cells: its number less `first`, its head's index, and where its body and its options start and end. */
const [SEQ, HEAD, BODY, OPTIONS] = [0, 1, 2, 4];

/** Where each message of a batch lies, so that one can be read without the rest. */
export class Outline {
  /** Its messages are among the numbers from `first` up to `end`. */
  private readonly first: number;
  private readonly end: number;
  private readonly excerpts: Excerpts;
  private readonly heads: Head[] = [];
  private readonly cells: Uint32Array;
  private readonly width: number;

  /** `runs` were decoded from `batch`. Undefined for a batch that it cannot describe. */
  static of(batch: Batch, runs: readonly Run[]): Outline | undefined {
    if (runs.some((run, index) => index > 0 && run.first < runs[index - 1]!.end)) return undefined;
    if (runs.length === 0 || runs.at(-1)!.end - runs[0]!.first >= 2 ** 32) return undefined;
    const outline = new Outline(batch, runs);
    return outline.locate(batch.payload, runs) ? outline : undefined;
  }

  private constructor(batch: Batch, runs: readonly Run[]) {
    this.first = runs[0]!.first;
    this.end = runs.at(-1)!.end;
    this.excerpts = new Excerpts(batch);
    this.width = runs.some(({ options }) => options) ? OPTIONS + 2 : OPTIONS;
    this.cells = new Uint32Array(this.width * runs.reduce((count, { sizes }) => count + sizes.length, 0));
  }

  /** Roughly the memory that it takes. */
  get weightBytes(): number {
    return 384 + this.excerpts.weightBytes + this.cells.byteLength + 112 * this.heads.length;
  }

  read(journal: Journal, seq: number): Omit<MessagesRecord, 'kind'> | undefined {
    const { cells, excerpts, width } = this;
    const at = this.indexOf(seq) * width;
    if (cells[at + SEQ] !== seq - this.first) return undefined;
    const part = (column: number): Uint8Array => excerpts.read(journal, cells[at + column]!, cells[at + column + 1]!);
    const { topic, type, timeMs, hidden, only } = this.heads[cells[at + HEAD]!]!;
    const bodies = part(BODY);
    const options =
      width > OPTIONS && cells[at + OPTIONS + 1]! > 0 ? [unpack(part(OPTIONS)) as StoredOptions] : undefined;
    return { topic, type, first: seq, timeMs, sizes: [bodies.length], bodies, options, hidden, only };
  }

  /** Only carried messages have gaps between their numbers. */
  private indexOf(seq: number): number {
    const { cells, width } = this;
    let [low, high] = [0, cells.length / width];
    if (high === this.end - this.first) return seq - this.first;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (cells[middle * width + SEQ]! < seq - this.first) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  private locate(payload: Uint8Array, runs: readonly Run[]): boolean {
    const { cells, heads, width } = this;
    const bytes = Buffer.from(payload.buffer, payload.byteOffset, payload.length);
    let at = 0;
    let optionsEnd = 0;
    for (const run of runs) {
      const { topic, type, timeMs, hidden, only, bodies } = run;
      const last = heads.at(-1);
      const isAlike =
        last?.topic === topic &&
        last.type === type &&
        last.timeMs === timeMs &&
        last.hidden === hidden &&
        last.only === only;
      if (!isAlike) heads.push({ topic, type, timeMs, hidden, only });
      if (bodies.buffer !== payload.buffer) return false;
      let bodyEnd = bodies.byteOffset - payload.byteOffset;
      for (let seq = run.first; seq < run.end; seq++, at += width) {
        cells[at + SEQ] = seq - this.first;
        cells[at + HEAD] = heads.length - 1;
        cells[at + BODY] = bodyEnd;
        bodyEnd += run.sizeOf(seq);
        cells[at + BODY + 1] = bodyEnd;
        const options = run.optionsOf(seq);
        if (!options) continue;
        // Decoding keeps no offsets, but any place that has the same bytes will do.
        const packed = pack(options);
        const start = bytes.indexOf(packed, optionsEnd);
        if (start < 0) return false;
        optionsEnd = start + packed.length;
        cells[at + OPTIONS] = start;
        cells[at + OPTIONS + 1] = optionsEnd;
      }
    }
    return true;
  }
}
