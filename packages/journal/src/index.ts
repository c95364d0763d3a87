export { repairJournal } from './care/repair-journal.ts';
export type { CareOptions, Damage, Loss, VerifyReport } from './care/report.ts';
export { scanJournal } from './care/scan-journal.ts';
export { verifyJournal } from './care/verify-journal.ts';
export type { Disk, DiskFile } from './disk/disk.ts';
export { nodeDisk } from './disk/node-disk.ts';
export { retryRename } from './disk/rename.ts';
export { Excerpts } from './excerpts.ts';
export {
  type Batch,
  type Checkpoint,
  type ClosedSegment,
  FILLER_BYTE,
  type FileChunk,
  type Journal,
  type JournalCopy,
  type LocalJournal,
} from './journal.ts';
export { type JournalOptions, openJournal } from './open-journal.ts';
