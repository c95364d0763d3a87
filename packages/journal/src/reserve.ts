import { join } from 'node:path';
import type { Disk, DiskFile, DiskSpace } from './disk/disk.ts';
import { isDiskFull, systemCode, withFile, writeFully } from './disk/file-io.ts';

const RESERVE_BYTES_MAX = 16 * 1024 * 1024;
const READING_LIFE_BYTES_MAX = 1024 * 1024;
/** A file system spends more than is written, on part-filled blocks and on its own records. */
const MARGIN_BYTES_MAX = 64 * 1024;
const RELEASE_BYTES_MIN = 4096;
/** Larger than what a compressing file system takes as one piece. */
const FILL_BYTES = 256 * 1024;
const UNKNOWN_SPACE: DiskSpace = { freeBytes: Infinity, totalBytes: Infinity };

export function reservePath(directory: string): string {
  return join(directory, 'reserve');
}

/** Room on the disk that a file holds, and gives up bit by bit to writes that must not fail. */
export class Reserve {
  /** The same disk, on which a call that finds no room takes some from the reserve. A failed sync is never retried. */
  readonly backedDisk: Disk;
  readonly #disk: Disk;
  readonly #directory: string;
  readonly #onNotice: (text: string) => void;
  readonly #targetBytes: number;
  /** How much more may be granted without asking the disk. Negative while the reserve may be short. */
  #creditBytes = -1;
  #isDrawnOn = false;

  constructor(disk: Disk, directory: string, onNotice: (text: string) => void, targetBytes?: number) {
    this.#disk = disk;
    this.#directory = directory;
    this.#onNotice = onNotice;
    this.#targetBytes = targetBytes ?? Math.min(RESERVE_BYTES_MAX, Math.floor(this.#space().totalBytes / 16));
    this.backedDisk = {
      makeDirectory: (path) => disk.makeDirectory(path),
      lock: (path, notice) => disk.lock(path, notice),
      list: (path) => disk.list(path),
      open: (path, mode) => this.#backedFile(this.#retry(() => disk.open(path, mode))),
      rename: (from, to) => this.#retry(() => disk.rename(from, to)),
      remove: (path) => disk.remove(path),
      syncDirectory: (path) => disk.syncDirectory(path),
      space: (path) => disk.space(path),
      randomBytes: (length) => disk.randomBytes(length),
    };
  }

  /** Must hear of all that is bound for the disk. */
  spend(bytes: number): void {
    this.#creditBytes -= bytes;
  }

  /** `unwrittenBytes` were spent, but the disk may not show them yet. The reserve is whole whenever this is true. */
  hasRoomFor(bytes: number, unwrittenBytes: number): boolean {
    if (bytes <= this.#creditBytes) return true;
    this.#creditBytes = -1;
    try {
      const heldBytes = this.#heldBytes();
      const missingBytes = Math.max(0, this.#targetBytes - heldBytes);
      const marginBytes = Math.min(MARGIN_BYTES_MAX, this.#targetBytes / 4);
      const roomBytes = this.#space().freeBytes - unwrittenBytes - missingBytes - marginBytes;
      if (bytes > roomBytes) return false;
      if (heldBytes !== this.#targetBytes) this.#resize(heldBytes);
      // Another program may fill the disk at any time. What a stale reading lets in must leave most of the reserve.
      this.#creditBytes = Math.min(roomBytes, READING_LIFE_BYTES_MAX, this.#targetBytes / 4 || Infinity);
    } catch (error) {
      // A quota does not show in the free space.
      if (isDiskFull(error)) return false;
      // Any other fault is not a lack of room. If it affects the segments too, the next commit reports it.
      this.#onNotice(`Could not keep the reserve in ${reservePath(this.#directory)}: ${String(error)}`);
      this.#creditBytes = READING_LIFE_BYTES_MAX;
      return true;
    }
    if (this.#isDrawnOn) this.#onNotice(`The disk of ${this.#directory} has room again, and the reserve is restored.`);
    this.#isDrawnOn = false;
    return true;
  }

  #space(): DiskSpace {
    try {
      const space = this.#disk.space(this.#directory);
      return space.totalBytes > 0 ? space : UNKNOWN_SPACE;
    } catch {
      // Some network and user-space file systems cannot tell. A write that fails then shows that the disk is full.
      return UNKNOWN_SPACE;
    }
  }

  #heldBytes(): number {
    try {
      return withFile(this.#disk, reservePath(this.#directory), 'read', (file) => file.size());
    } catch (error) {
      if (systemCode(error) === 'ENOENT') return 0;
      throw error;
    }
  }

  /** It is not synced: the room is taken at the write, and what a power cut undoes is written again. */
  #resize(heldBytes: number): void {
    withFile(this.#disk, reservePath(this.#directory), heldBytes > 0 ? 'write' : 'create', (file) => {
      if (heldBytes > this.#targetBytes) return file.truncate(this.#targetBytes);
      // Zeros would take no room on a file system that compresses.
      const fill = this.#disk.randomBytes(Math.min(FILL_BYTES, this.#targetBytes - heldBytes));
      for (let at = heldBytes; at < this.#targetBytes; at += fill.length) {
        writeFully(file, [fill.subarray(0, this.#targetBytes - at)], at);
      }
    });
  }

  /** False if nothing is left. */
  #release(): boolean {
    this.#creditBytes = -1;
    const heldBytes = this.#heldBytes();
    if (heldBytes === 0) return false;
    const path = reservePath(this.#directory);
    const keptBytes = heldBytes - Math.max(RELEASE_BYTES_MIN, Math.ceil(this.#targetBytes / 64));
    try {
      if (keptBytes > 0) withFile(this.#disk, path, 'write', (file) => file.truncate(keptBytes));
      else this.#disk.remove(path);
    } catch (error) {
      // A copy-on-write file system may need room even to shorten a file.
      if (!isDiskFull(error)) throw error;
      this.#disk.remove(path);
    }
    if (!this.#isDrawnOn) {
      this.#onNotice(`The disk of ${this.#directory} is full, and the journal is using its reserve. Free some room.`);
    }
    this.#isDrawnOn = true;
    return true;
  }

  #retry<T>(call: () => T): T {
    for (;;) {
      try {
        return call();
      } catch (error) {
        if (!isDiskFull(error) || !this.#release()) throw error;
      }
    }
  }

  #backedFile(file: DiskFile): DiskFile {
    return {
      size: () => file.size(),
      read: (into, offset) => file.read(into, offset),
      write: (parts, offset) => this.#retry(() => file.write(parts, offset)),
      truncate: (size) => this.#retry(() => file.truncate(size)),
      sync: () => file.sync(),
      close: () => file.close(),
    };
  }
}
