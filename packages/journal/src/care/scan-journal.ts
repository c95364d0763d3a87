import { nodeDisk } from '../disk/node-disk.ts';
import { fileOffset } from '../format/segment.ts';
import type { Batch } from '../journal.ts';
import { readLayout } from './read-layout.ts';
import type { CareOptions } from './report.ts';
import { walkSegment } from './walk-segment.ts';

interface ScannedSpan {
  readonly file: string;
  readonly offset: number;
  readonly start: number;
  readonly end: number;
  /** Undefined if the span is damaged, missing or torn. */
  readonly batch: Batch | undefined;
}

/** Gives each batch in order, and goes on past damage. It takes no lock and changes nothing. */
export function* scanJournal({ directory, disk = nodeDisk, onProgress }: CareOptions): Generator<ScannedSpan> {
  const { store, files } = readLayout(disk, directory);
  const origin = files[0]!.segment.base;
  const totalBytes = files.at(-1)!.segment.end - origin;
  for (const file of files) {
    for (const { start, end, header, payload } of walkSegment(store, file)) {
      const batch = header && payload && { ...header, payload };
      yield { file: file.segment.path, offset: fileOffset(file.segment, start), start, end, batch };
      onProgress?.({ phase: 'reading', doneBytes: end - origin, totalBytes });
    }
  }
}
