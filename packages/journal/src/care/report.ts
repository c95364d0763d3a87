import type { Disk } from '../disk/disk.ts';

export interface CareOptions {
  directory: string;
  disk?: Disk;
  /** Called often, and synchronously. */
  onProgress?: (progress: { phase: 'reading' | 'writing'; doneBytes: number; totalBytes: number }) => void;
}

export interface Finding {
  /** The file's path. */
  readonly file: string;
  readonly offset: number;
  readonly what: string;
}

export interface Damage extends Finding {
  /** Absent if no batch is affected, as with a bad segment header. */
  readonly lost?: Loss;
}

/** The positions from `start` up to `end`, which held `count` messages numbered from `firstSeq`. */
export interface Loss {
  readonly start: number;
  readonly end: number;
  readonly firstSeq: number;
  readonly count: number;
  /** False if nothing sound follows to tell how many messages there were. */
  readonly exact: boolean;
}

export interface VerifyReport {
  readonly segments: number;
  /** The sound batches and their messages, without fillers. */
  readonly batches: number;
  readonly messages: number;
  /** Empty if the journal is sound. */
  readonly damage: Damage[];
  /** What a server deals with by itself: a torn tail, a bad index, a bad checkpoint. */
  readonly notices: Finding[];
}

/** The findings are those from before the repair. */
export interface RepairReport extends VerifyReport {
  /** The paths under which the damaged files are kept. */
  readonly kept: string[];
  /** What the `lost` record says, the losses of earlier repairs included. Both are empty if none was written. */
  readonly ranges: number[];
  readonly spans: number[];
}
