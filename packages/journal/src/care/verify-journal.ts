import { nodeDisk } from '../disk/node-disk.ts';
import { storageError } from '../errors.ts';
import { segmentBases } from '../format/segment.ts';
import { judge } from './judge.ts';
import { listJournal, readLayout } from './read-layout.ts';
import type { CareOptions, VerifyReport } from './report.ts';
import { survey } from './survey.ts';

/** Checks every byte of a journal. It takes no lock and changes nothing, so a server may be running on it. */
export async function verifyJournal({ directory, disk = nodeDisk, onProgress }: CareOptions): Promise<VerifyReport> {
  const oldest = (): number => segmentBases(listJournal(disk, directory))[0]!;
  for (;;) {
    const start = oldest();
    try {
      const layout = readLayout(disk, directory);
      return judge(layout, survey(layout, onProgress));
    } catch (error) {
      // A running server's retention may remove a segment between the listing and the reading.
      if (oldest() === start) throw storageError(`verify the journal in ${directory}`, error);
    }
  }
}
