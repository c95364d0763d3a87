export * from './care/index.ts';
export type { Disk, DiskFile, DiskLock, DiskSpace } from './disk/disk.ts';
export { nodeDisk } from './disk/node-disk.ts';
export type { Batch, Checkpoint, Journal, LocalJournal } from './journal.ts';
export { type ClosedSegment, FILLER_BYTE, type FileChunk, type JournalCopy } from './journal.ts';
export { type JournalOptions, openJournal } from './open-journal.ts';
