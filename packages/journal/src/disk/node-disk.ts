import { randomBytes } from 'node:crypto';
import * as fs from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { Disk, DiskFile } from './disk.ts';
import { systemCode } from './file-io.ts';
import { lockDirectory } from './lock-directory.ts';
import { SyncPace } from './sync-pace.ts';

const OPEN_FLAGS = { read: 'r', write: 'r+', create: 'w+' } as const;

/** The real file system. */
export const nodeDisk: Disk = {
  makeDirectory,
  syncDirectory,
  randomBytes,
  lock: lockDirectory,
  list: (directory) => fs.readdirSync(directory),
  open: (path, mode) => fileOf(fs.openSync(path, OPEN_FLAGS[mode])),
  rename: (from, to) => fs.renameSync(from, to),
  remove: (path) => fs.rmSync(path, { force: true }),
  removeLarge: (path) => fs.promises.rm(path, { force: true }),
  space(directory) {
    const { bavail, blocks, bsize, frsize }: fs.StatsFs & { frsize?: number } = fs.statfsSync(directory);
    // Blocks are counted in frsize, which only newer Nodes give. On Docker Desktop's mounts, bsize is far larger.
    const blockBytes = frsize || bsize;
    return { freeBytes: bavail * blockBytes, totalBytes: blocks * blockBytes };
  },
};

function fileOf(fd: number): DiskFile {
  const pace = new SyncPace();
  let unsyncedBytes = 0;
  return {
    size: () => fs.fstatSync(fd).size,
    read: (into, offset) => fs.readSync(fd, into, 0, into.length, offset),
    write(parts, offset) {
      const count = fs.writevSync(fd, parts, offset);
      unsyncedBytes += count;
      return count;
    },
    truncate: (size) => fs.ftruncateSync(fd, size),
    async sync() {
      const inPlace = pace.isInPlace(unsyncedBytes);
      const startMs = performance.now();
      unsyncedBytes = 0;
      if (inPlace) fs.fdatasyncSync(fd);
      else await new Promise<void>((done, fail) => fs.fdatasync(fd, (error) => (error ? fail(error) : done())));
      pace.note(performance.now() - startMs, inPlace);
    },
    close: () => fs.closeSync(fd),
  };
}

async function makeDirectory(path: string): Promise<void> {
  const target = resolve(path);
  const firstMade = fs.mkdirSync(target, { recursive: true });
  // The parent is synced even if nothing was made: the process that made the directory may have died before its sync.
  for (let made = target; ; made = dirname(made)) {
    await syncDirectory(dirname(made)).catch((error: unknown) => {
      // A service may be allowed to pass through a parent that it cannot open.
      if (systemCode(error) !== 'EACCES') throw error;
    });
    if (firstMade === undefined || made.length <= firstMade.length) return;
  }
}

async function syncDirectory(path: string): Promise<void> {
  // Windows has no call for this.
  if (process.platform === 'win32') return;
  const handle = await fs.promises.open(path, 'r');
  try {
    await handle.sync();
  } finally {
    await handle.close();
  }
}
