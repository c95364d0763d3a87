import { errorMessage, MillraceError } from '@millrace/protocol';
import type { Disk, DiskLock } from './disk/disk.ts';
import { systemCode } from './disk/file-io.ts';
import { nodeDisk } from './disk/node-disk.ts';
import { storageError } from './errors.ts';
import { FileJournal } from './file-journal.ts';
import type { Journal } from './journal.ts';
import { recover } from './recover.ts';

export interface JournalOptions {
  /** Created if it is missing. */
  directory: string;
  /** A segment file stays within this size, unless a single batch is larger. It may differ from run to run. */
  segmentBytes: number;
  disk?: Disk;
  /** Hears what an operator should know, such as a trimmed tail or an ignored checkpoint. */
  onNotice?: (text: string) => void;
}

const NOT_A_DIRECTORY = 'it, or a part of its path, is a file. Name a directory instead';
const NOT_ALLOWED = 'permission is denied. Let this user read and write it and its files, or choose another';
const ADVICE: Record<string, string> = {
  EEXIST: NOT_A_DIRECTORY,
  ENOTDIR: NOT_A_DIRECTORY,
  EACCES: NOT_ALLOWED,
  EPERM: NOT_ALLOWED,
  EROFS: 'its file system is read-only. Mount it for writing, or choose another',
};

/** Locks the directory and recovers the journal in it, or starts a new one. */
export async function openJournal(options: JournalOptions): Promise<Journal> {
  const { directory, segmentBytes, disk = nodeDisk, onNotice = () => {} } = options;
  if (!Number.isSafeInteger(segmentBytes) || segmentBytes <= 0) {
    throw new MillraceError('bad_config', `segmentBytes must be a positive whole number, not ${segmentBytes}.`);
  }
  if (directory === '') throw new MillraceError('bad_config', 'The name of the journal directory is empty.');
  let lock: DiskLock | undefined;
  try {
    await disk.makeDirectory(directory);
    lock = await disk.lock(directory, onNotice);
    return new FileJournal(await recover({ disk, directory, onNotice }), lock, segmentBytes);
  } catch (cause) {
    await lock?.release();
    const advice = ADVICE[systemCode(cause) ?? ''];
    if (!advice) throw storageError(`open the journal in ${directory}`, cause);
    const message = `Cannot use ${directory} as the journal directory: ${advice}. (${errorMessage(cause)})`;
    throw new MillraceError('bad_config', message, { cause });
  }
}
