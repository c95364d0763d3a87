/**
 * All that the journal asks of the machine, so that a simulated disk can stand in for it. Failures are errors with
 * Node's `code`. A power cut may undo a write until its file is synced, and a create, rename or remove until its
 * directory is.
 */
export interface Disk {
  /** Creates the directory and its parents, if they are missing, and makes them durable. */
  makeDirectory(path: string): Promise<void>;
  /** Throws `journal_locked` if it is held. The holder's death releases it. */
  lock(directory: string, onNotice: (text: string) => void): Promise<DiskLock>;
  list(directory: string): string[];
  /** `read` and `write` need the file to exist. `create` makes it, or empties it. */
  open(path: string, mode: 'read' | 'write' | 'create'): DiskFile;
  rename(from: string, to: string): void;
  /** Does nothing if there is no such file. A file that is open stays readable, as it does when a rename replaces it. */
  remove(path: string): void;
  /** `remove` off the event loop, for a disk on which freeing a large file takes long. */
  removeLarge?(path: string): Promise<void>;
  /** Of the file system that holds the directory. */
  space(directory: string): DiskSpace;
  syncDirectory(path: string): Promise<void>;
  randomBytes(length: number): Uint8Array;
}

export interface DiskSpace {
  /** What a process without privileges may still write. */
  readonly freeBytes: number;
  readonly totalBytes: number;
}

export interface DiskFile {
  size(): number;
  /** Returns how many bytes it read, which may be fewer than fit, and is 0 at the end of the file. */
  read(into: Uint8Array, offset: number): number;
  /** Returns how many bytes it wrote, which may be fewer than all. */
  write(parts: readonly Uint8Array[], offset: number): number;
  truncate(size: number): void;
  /** Makes the file's bytes and size durable. */
  sync(): Promise<void>;
  close(): void;
}

export interface DiskLock {
  release(): Promise<void>;
}
