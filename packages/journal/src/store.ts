import type { Disk } from './disk/disk.ts';

/** Where one journal lives, and the id that each of its files carries. */
export interface Store {
  readonly disk: Disk;
  readonly directory: string;
  readonly journalId: Buffer;
  readonly onNotice: (text: string) => void;
}
