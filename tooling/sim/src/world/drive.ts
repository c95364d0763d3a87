import { posix } from 'node:path';
import type { Disk, DiskFile } from '@millrace/journal';
import { Inode } from './inode.ts';
import type { Life, World } from './world.ts';

export type Operation = 'create' | 'write' | 'rename' | 'remove' | 'sync' | 'syncDirectory';

/** Changes to directory entries that survive together or not at all. No inode means that the name goes. */
type Relink = [path: string, inode?: Inode][];

/** A disk with a page cache, which outlives the processes that use it. */
export class Drive {
  files = new Map<string, Inode>();
  capacityBytes = 2 ** 30;
  /** The next operation of each of these kinds fails. */
  readonly failing = new Set<Operation>();
  /** Called before each operation. It may end the process. */
  onOperation: (operation: Operation, path: string) => void = () => {};
  onWritten: (bytes: Buffer) => void = () => {};
  private readonly durableFiles = new Map<string, Inode>();
  private readonly directories = new Set<string>();
  private unsynced: Relink[] = [];
  private readonly world: World;

  constructor(world: World) {
    this.world = world;
  }

  get usedBytes(): number {
    let bytes = 0;
    for (const inode of this.files.values()) bytes += inode.cached.length;
    return bytes;
  }

  losePower(): void {
    for (const relink of this.unsynced.splice(0)) {
      if (this.world.random.chance(0.5)) apply(this.durableFiles, relink);
      else this.world.count('fault: unsynced directory entry dropped', relink[0]![0]);
    }
    this.files = new Map(this.durableFiles);
    for (const inode of new Set(this.files.values())) inode.losePower(this.world);
  }

  /** The drive as one process sees it. Once that is dead, it can change nothing. */
  mount(life: Life): Disk {
    return {
      makeDirectory: async (path) => void this.directories.add(path),
      // The operator runs one process at a time.
      lock: async () => ({ release: async () => {} }),
      list: (directory) =>
        [...this.files.keys(), ...this.directories]
          .filter((path) => posix.dirname(path) === directory)
          .map((path) => posix.basename(path)),
      open: (path, mode) => {
        if (mode === 'create') {
          this.begin(life, 'create', path);
          if (this.files.has(path)) this.find(path).change({ offset: 0 });
          else this.relink([[path, new Inode()]]);
        }
        return this.open(life, path, this.find(path));
      },
      rename: (from, to) => {
        this.begin(life, 'rename', to);
        this.relink([[to, this.find(from)], [from]]);
      },
      remove: (path) => {
        if (!this.files.has(path)) return;
        this.begin(life, 'remove', path);
        this.relink([[path]]);
      },
      syncDirectory: async (path) => {
        const relinks = this.unsynced.filter((relink) => relink.some(([name]) => posix.dirname(name) === path));
        await this.wait(life, 'syncDirectory', path);
        if (this.fails('syncDirectory', path)) throw systemError('EIO', path);
        for (const relink of relinks) if (this.unsynced.includes(relink)) apply(this.durableFiles, relink);
        this.unsynced = this.unsynced.filter((relink) => !relinks.includes(relink));
      },
      space: () => ({ freeBytes: Math.max(0, this.capacityBytes - this.usedBytes), totalBytes: this.capacityBytes }),
      randomBytes: (length) => this.world.random.bytes(length),
    };
  }

  private open(life: Life, path: string, inode: Inode): DiskFile {
    let closed = false;
    const use = (): Inode => {
      if (closed || !life.alive) throw systemError('EBADF', path);
      return inode;
    };
    return {
      size: () => use().cached.length,
      read: (into, offset) => (offset < use().cached.length ? inode.cached.copy(into, 0, offset) : 0),
      write: (parts, offset) => {
        this.begin(life, 'write', path);
        const roomBytes = use().cached.length - offset + Math.max(0, this.capacityBytes - this.usedBytes);
        let bytes = Buffer.concat(parts);
        if (bytes.length > roomBytes) {
          this.world.count('fault: write met a full disk', path);
          if (roomBytes <= 0) throw systemError('ENOSPC', path);
          bytes = bytes.subarray(0, roomBytes);
        }
        inode.change({ offset, bytes });
        this.world.trace(`wrote ${bytes.length} at ${offset}`, bytes);
        if (path.endsWith('.segment') && offset + bytes.length < inode.cached.length)
          this.world.count('work: write over padding');
        this.onWritten(bytes);
        return bytes.length;
      },
      truncate: (size) => use().change({ offset: size }),
      sync: async () => {
        const changes = [...use().unsynced];
        await this.wait(life, 'sync', path);
        if (!this.fails('sync', path)) return inode.synced(changes);
        if (this.world.random.chance(0.5)) inode.markClean(changes);
        throw systemError('EIO', path);
      },
      close: () => {
        closed = true;
      },
    };
  }

  private begin(life: Life, operation: Operation, path: string): void {
    this.announce(life, operation, path);
    if (!life.alive || this.fails(operation, path)) throw systemError('EIO', path);
  }

  /** It never resolves for a process that dies meanwhile. */
  private wait(life: Life, operation: Operation, path: string): Promise<void> {
    this.announce(life, operation, path);
    const { random } = this.world;
    const latencyMs = random.chance(0.05) ? random.int(10, 60) : random.int(1, 5);
    return new Promise((resolve) => this.world.clock(life).after(latencyMs, resolve));
  }

  private announce(life: Life, operation: Operation, path: string): void {
    if (!life.alive) return;
    this.world.trace(`${operation} ${path}`);
    this.onOperation(operation, path);
  }

  private fails(operation: Operation, path: string): boolean {
    if (!this.failing.delete(operation)) return false;
    this.world.count(`fault: failed ${operation}`, path);
    return true;
  }

  private find(path: string): Inode {
    const inode = this.files.get(path);
    if (!inode) throw systemError('ENOENT', path);
    return inode;
  }

  private relink(relink: Relink): void {
    apply(this.files, relink);
    this.unsynced.push(relink);
  }
}

function apply(files: Map<string, Inode>, relink: Relink): void {
  for (const [path, inode] of relink) {
    if (inode) files.set(path, inode);
    else files.delete(path);
  }
}

function systemError(code: string, path: string): Error {
  return Object.assign(new Error(`${code}: ${path}`), { code });
}
