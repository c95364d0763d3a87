import { basename, join } from 'node:path';
import { BatchReader } from './batch-reader.ts';
import { checkpointPath, readCheckpointHeader } from './checkpoint-file.ts';
import { createSegment } from './create-segment.ts';
import type { DiskFile } from './disk/disk.ts';
import { copyRange, isDiskFull, writeAtomically } from './disk/file-io.ts';
import { damageError } from './errors.ts';
import { JOURNAL_ID_BYTES } from './format/fields.ts';
import { fileOffset, INDEX_FILE, positionPath, type Segment } from './format/segment.ts';
import { listSegments } from './list-segments.ts';
import { paddingStart } from './padding.ts';
import { SegmentIndex } from './segment-index.ts';
import type { Store } from './store.ts';

const OWN_TEMPORARY_FILE = /^(checkpoint|\d{20}\.(segment|\d+\.trimmed))\.tmp$/;

export interface Recovered {
  readonly store: Store;
  readonly segments: Segment[];
  readonly lastIndex: SegmentIndex;
  /** The last segment, open for writing. */
  readonly file: DiskFile;
  readonly nextSeq: number;
}

/** Brings a locked directory to a sound, durable state. Every check comes before the first change. */
export async function recover(place: Omit<Store, 'journalId'>): Promise<Recovered> {
  const { disk, directory, onNotice } = place;
  const names = disk.list(directory).sort();
  const { segments, journalId, unfinished } = listSegments(disk, directory, names);
  const checkpoint = readCheckpointHeader(disk, directory);
  const store = { ...place, journalId: journalId ?? Buffer.from(disk.randomBytes(JOURNAL_ID_BYTES)) };

  if (segments.length === 0) {
    const survivor = checkpoint?.position ? 'checkpoint' : names.find((name) => INDEX_FILE.test(name));
    if (survivor) throw damageError(join(directory, survivor), 0, 'the segments that it describes are missing');
    segments.push(await createSegment(store, { base: 0, firstSeq: 1, previousTimeMaxMs: -Infinity }));
  }
  const last = segments.at(-1)!;
  const fileEnd = last.end;
  last.end = paddingStart(store, last);
  const { lastIndex, soundEnd, nextSeq, syncedTo, lastCommitStart } = scan(store, last);

  const damage = (what: string): Error => damageError(last.path, fileOffset(last, soundEnd), what);
  if (Math.max(syncedTo, unfinished?.base ?? 0) > soundEnd) {
    throw damage('the batch there is not sound, and later writes show that it had been synced');
  }
  if (checkpoint?.journalId.equals(store.journalId) && checkpoint.position > soundEnd) {
    const lost = checkpoint.position - soundEnd;
    throw damage(`sound batches end there, but ${checkpointPath(directory)} shows that ${lost} more bytes were synced`);
  }
  const indexPath = positionPath(directory, last.base, 'index');
  if (!unfinished && names.includes(basename(indexPath))) {
    throw damage(`${indexPath} shows that a later segment existed, and it is missing`);
  }

  for (const name of names) if (OWN_TEMPORARY_FILE.test(name)) disk.remove(join(directory, name));
  for (const name of names) {
    const isOrphan = INDEX_FILE.test(name) && Number.parseInt(name, 10) < segments[0]!.base;
    if (isOrphan) disk.remove(join(directory, name));
  }
  if (unfinished && unfinished.path !== last.path) {
    // An index that outlived the next segment would look like the loss of one.
    disk.remove(indexPath);
    await disk.syncDirectory(directory);
    disk.remove(unfinished.path);
    onNotice(`Removed ${unfinished.path}, which had no sound header and held no batch.`);
  }
  const file = disk.open(last.path, 'write');
  try {
    if (soundEnd < last.end) await trim(store, names, file, last, soundEnd);
    else if (soundEnd < fileEnd) file.truncate(fileOffset(last, soundEnd));
    rewrite(file, fileOffset(last, lastCommitStart), fileOffset(last, soundEnd));
    // The last process may have died between a write or a rename and its sync.
    await file.sync();
    await disk.syncDirectory(directory);
  } catch (error) {
    file.close();
    throw error;
  }
  return { store, segments, lastIndex, file, nextSeq };
}

/** Finds where the sound batches end, and how far any header after that says the journal was synced. */
function scan(
  store: Store,
  segment: Segment,
): { lastIndex: SegmentIndex; soundEnd: number; nextSeq: number; syncedTo: number; lastCommitStart: number } {
  const reader = new BatchReader(store);
  try {
    const lastIndex = new SegmentIndex(segment);
    let soundEnd = segment.base;
    let nextSeq = segment.firstSeq;
    let lastCommitStart = segment.base;
    while (soundEnd < segment.end) {
      const header = reader.header(segment, soundEnd);
      if (header?.firstSeq !== nextSeq || !reader.payload(segment, header)) break;
      lastIndex.add(header);
      soundEnd = header.end;
      nextSeq += header.count;
      lastCommitStart = Math.max(lastCommitStart, header.syncedTo);
    }
    let later = reader.searchHeader(segment, soundEnd);
    while (later && later.syncedTo <= soundEnd) later = reader.searchHeader(segment, later.end);
    return { lastIndex, soundEnd, nextSeq, syncedTo: later?.syncedTo ?? 0, lastCommitStart };
  } finally {
    reader.close();
  }
}

/** After a failed sync the kernel may show pages that are not on disk, and only a new write makes it try them again. */
function rewrite(file: DiskFile, from: number, to: number): void {
  try {
    copyRange(file, file, from, to);
  } catch (error) {
    // A full copy-on-write file system refuses even this, and consumers must still be able to drain it.
    if (!isDiskFull(error)) throw error;
  }
}

/** Damage to the last commit looks just like a tear, so the bytes are made safe elsewhere before they are cut. */
async function trim(store: Store, names: string[], file: DiskFile, segment: Segment, end: number): Promise<void> {
  const pathFor = (attempt: number): string => positionPath(store.directory, end, `${attempt}.trimmed`);
  let attempt = 1;
  while (names.includes(basename(pathFor(attempt)))) attempt++;
  const offset = fileOffset(segment, end);
  const length = segment.end - end;
  let fate = `They are kept in ${pathFor(attempt)}.`;
  await writeAtomically(store.disk, pathFor(attempt), (copy) =>
    copyRange(file, copy, offset, offset + length, 0),
  ).catch((error: unknown) => {
    // To refuse the start would keep consumers from draining the disk.
    if (!isDiskFull(error)) throw error;
    fate = 'They could not be kept, because the disk is full and its reserve is used up.';
  });
  file.truncate(offset);
  segment.end = end;
  store.onNotice(`Trimmed a torn tail of ${length} bytes from ${segment.path} at offset ${offset}. ${fate}`);
}
