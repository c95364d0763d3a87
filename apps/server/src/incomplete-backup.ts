import { existsSync } from 'node:fs';
import { join } from 'node:path';

/** A backup gathers its files in a folder of this name, and removes the folder last of all. */
export function stagingPath(directory: string): string {
  return join(directory, 'incomplete-backup');
}

export function refuseIncompleteBackup(directory: string): void {
  if (!existsSync(stagingPath(directory))) return;
  throw new Error(`${directory} holds a backup that did not finish. Delete it, and take the backup again.`);
}
