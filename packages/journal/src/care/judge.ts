import { join } from 'node:path';
import { checkpointPath, readCheckpoint } from '../checkpoint-file.ts';
import { readFile } from '../disk/file-io.ts';
import { fileOffset, INDEX_FILE, positionPath, SEGMENT_HEADER_BYTES } from '../format/segment.ts';
import { SegmentIndex } from '../segment-index.ts';
import { covers } from './lost-record.ts';
import type { Layout, SegmentFile } from './read-layout.ts';
import type { Damage, Finding, Loss, VerifyReport } from './report.ts';
import { type Gap, lastHasIndex, type Survey } from './survey.ts';

/** Says by file and offset what a survey found. */
export function judge(layout: Layout, found: Survey): VerifyReport {
  const { files, store, checkpoint } = layout;
  const damage: Damage[] = [];
  const notices: Finding[] = [];
  const at = ({ segment }: SegmentFile, position: number, what: string): Finding => ({
    file: segment.path,
    offset: fileOffset(segment, position),
    what,
  });
  const lose = (file: SegmentFile, { start, end, firstSeq, count, exact }: Loss, what: string): void => {
    damage.push({ ...at(file, start, what), lost: { start, end, firstSeq, count, exact } });
  };
  const last = files.at(-1)!;
  for (const file of files) {
    const { path, base, end } = file.segment;
    if (file.header !== 'sound') {
      const unfinished = file === last && file.fileBytes <= SEGMENT_HEADER_BYTES && (files.length > 1 || base === 0);
      (unfinished ? notices : damage).push({ file: path, offset: 0, what: 'the segment header is not sound' });
    }
    for (const gap of found.gaps) if (gap.file === file) lose(file, gap, describeGap(layout, gap));
    if (overruns(file)) damage.push(at(file, end, 'the file runs past the start of the next segment'));
  }
  for (const filler of found.filled) {
    if (!covers(found.recorded, filler)) lose(filler.file, filler, 'a repair filled this span, and did not finish');
  }
  const endsEarly = lastHasIndex(layout) || (checkpoint?.position ?? 0) > found.end;
  if (endsEarly && damage.length === 0) damage.push(at(last, found.end, 'the end of the journal is missing'));

  if (found.tornAt !== undefined) {
    const what = `a torn tail of ${last.segment.end - found.tornAt} bytes, or a write under way; a start sets it aside`;
    notices.push(at(last, found.tornAt, what));
  }
  for (const file of badIndexes(layout)) {
    notices.push({ file, offset: 0, what: 'the index does not fit its segment; a server rebuilds it' });
  }
  if (layout.names.includes('checkpoint') && !readCheckpoint(store)) {
    const what = 'the checkpoint is not sound; a server rebuilds the state from the journal';
    notices.push({ file: checkpointPath(store.directory), offset: 0, what });
  }
  return { segments: files.length, batches: found.batches, messages: found.messages, damage, notices };
}

export function overruns({ segment, fileBytes }: SegmentFile): boolean {
  return fileBytes > fileOffset(segment, segment.end);
}

/** The paths of the indexes that are damaged, or have no segment. */
export function badIndexes({ store, names, files }: Layout): string[] {
  const segments = new Map(files.map(({ segment }) => [positionPath(store.directory, segment.base, 'index'), segment]));
  const paths = names.filter((name) => INDEX_FILE.test(name)).map((name) => join(store.directory, name));
  return paths.filter((path) => {
    const segment = segments.get(path);
    if (!segment) return true;
    const bytes = readFile(store.disk, path);
    return !SegmentIndex.decode(bytes, segment, store.journalId);
  });
}

function describeGap({ store, checkpoint }: Layout, { file, start, end }: Gap): string {
  const { segment, limit } = file;
  if (limit === undefined && (end > segment.end || (checkpoint?.position ?? 0) > end)) {
    return 'the end of the journal is missing: this file was cut short, or a later segment is gone';
  }
  if (end <= segment.end) return `${end - start} bytes are not sound`;
  const next = positionPath(store.directory, segment.end, 'segment');
  return `${end - start} bytes are missing: this file was cut short${start === segment.end ? `, or ${next} is gone` : ''}`;
}
