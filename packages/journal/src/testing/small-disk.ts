import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { type Disk, nodeDisk } from '../index.ts';

/** The real disk, on which one directory may hold only `limit.bytes`. With a quota, `space` does not show it. */
export function smallDisk(directory: string, bytes: number, code: 'ENOSPC' | 'EDQUOT' = 'ENOSPC') {
  const limit = { bytes };
  const usedBytes = () => readdirSync(directory).reduce((sum, name) => sum + statSync(join(directory, name)).size, 0);
  const freeBytes = () => Math.max(0, limit.bytes - usedBytes());
  const disk: Disk = {
    ...nodeDisk,
    space: () => ({ freeBytes: code === 'EDQUOT' ? 2 ** 40 : freeBytes(), totalBytes: bytes }),
    open(path, mode) {
      const file = nodeDisk.open(path, mode);
      const write = (parts: readonly Uint8Array[], offset: number) => {
        const roomBytes = freeBytes() + file.size() - offset;
        if (roomBytes <= 0) throw Object.assign(new Error(`${code}: no room`), { code });
        return file.write([Buffer.concat(parts).subarray(0, roomBytes)], offset);
      };
      return { ...file, write };
    },
  };
  const fill = () => {
    limit.bytes = usedBytes();
  };
  return { disk, limit, fill };
}
