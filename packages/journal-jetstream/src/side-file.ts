import { open, readFile, rename } from 'node:fs/promises';
import { join } from 'node:path';
import { errorMessage, MillraceError } from '@millrace/base';
import { retryRename } from '@millrace/journal';
import type { Cursor } from './cursor.ts';

const SIDE_FILE = 'cluster.json';

/** The journal beside this file holds all that the stream said up to `cursor`, and perhaps more. */
interface SideFile {
  streamId: string;
  cursor: Cursor;
}

export async function readSideFile(directory: string): Promise<SideFile | undefined> {
  const path = join(directory, SIDE_FILE);
  try {
    const side: SideFile = JSON.parse(await readFile(path, 'utf8'));
    if (!Number.isInteger(side.cursor.seq)) throw new Error('it names no sequence');
    return side;
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    const message = `Cannot read ${path} (${errorMessage(cause)}). Move the directory aside, and the instance copies the journal from the others.`;
    throw new MillraceError('journal_damaged', message, { cause });
  }
}

export async function writeSideFile(directory: string, side: SideFile): Promise<void> {
  const path = join(directory, SIDE_FILE);
  const file = await open(`${path}.tmp`, 'w');
  try {
    await file.writeFile(JSON.stringify(side));
    await file.sync();
  } finally {
    await file.close();
  }
  await retryRename(() => rename(`${path}.tmp`, path));
}
