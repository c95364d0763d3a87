import { join } from 'node:path';
import type { Disk, DiskFile } from './disk/disk.ts';
import { readFully, systemCode, withFile, writeAtomically, writeFully } from './disk/file-io.ts';
import { storageError, versionError } from './errors.ts';
import type { CopySource } from './file-copy.ts';
import { checksum, readUint64, seal, writeUint64 } from './format/fields.ts';
import { FIELDS_OFFSET, foreignVersionOf, isSoundHeader, journalIdOf, startHeader } from './format/file-header.ts';
import type { Checkpoint } from './journal.ts';
import type { Store } from './store.ts';

const MAGIC = 'MILLRCKP';
const HEADER_BYTES = 52;
const SLICE_BYTES = 2 * 1024 * 1024;
const SLICE_PARTS_MAX = 8192;

export interface CheckpointHeader {
  readonly journalId: Buffer;
  readonly position: number;
  readonly payloadBytes: number;
  readonly payloadChecksum: number;
}

export function checkpointPath(directory: string): string {
  return join(directory, 'checkpoint');
}

/** Undefined if the file is missing or its header is damaged. */
export function readCheckpointHeader(disk: Disk, directory: string): CheckpointHeader | undefined {
  return withCheckpoint(disk, directory, readHeader);
}

export function readCheckpoint({ disk, directory, journalId, onNotice }: Store): Checkpoint | undefined {
  return withCheckpoint(disk, directory, (file, path) => {
    const ignore = (why: string): undefined => {
      onNotice(`${path} ${why}. It is ignored, and the state is rebuilt from the journal.`);
    };
    const header = readHeader(file, path);
    if (!header) return ignore('has a damaged header at offset 0');
    if (!header.journalId.equals(journalId)) return ignore('belongs to another journal');
    const payload = readFully(file, HEADER_BYTES, header.payloadBytes);
    if (payload.length !== header.payloadBytes || checksum(payload) !== header.payloadChecksum) {
      return ignore(`has a damaged payload, which starts at offset ${HEADER_BYTES}`);
    }
    return { position: header.position, payload };
  });
}

/** Opens the checkpoint for a copy, unless its header is unsound or it is from before `positionMin`. */
export function holdCheckpoint({ disk, directory, journalId }: Store, positionMin: number): CopySource | undefined {
  const header = readCheckpointHeader(disk, directory);
  if (!header?.journalId.equals(journalId) || header.position < positionMin) return undefined;
  const path = checkpointPath(directory);
  const bytes = withFile(disk, path, 'read', (file) => file.size());
  return { path, bytes, file: disk.open(path, 'read') };
}

/** What a checkpoint may take of the disk. */
interface Room {
  hasRoomFor(bytes: number): boolean;
  spend(bytes: number): void;
}

export async function writeCheckpoint(
  store: Store,
  position: number,
  parts: readonly Uint8Array[],
  room: Room,
): Promise<void> {
  const path = checkpointPath(store.directory);
  const totalBytes = parts.reduce((sum, part) => sum + part.length, HEADER_BYTES);
  const assertRoom = (bytes: number): void => {
    if (!room.hasRoomFor(bytes)) throw new Error(`the disk has no room for its ${totalBytes} bytes. Free some room`);
  };
  try {
    assertRoom(totalBytes);
    room.spend(HEADER_BYTES);
    await writeAtomically(store.disk, path, async (file) => {
      let writtenBytes = 0;
      let payloadChecksum = 0;
      for (const slice of slices(parts)) {
        // The sync lets the event loop turn, and leaves no pile of dirty pages for a commit to wait behind.
        if (writtenBytes > 0) {
          await file.sync();
          // A commit may have drawn on the reserve meanwhile, and what it freed is not for a checkpoint.
          assertRoom(totalBytes - writtenBytes);
        }
        writeFully(file, slice, HEADER_BYTES + writtenBytes);
        for (const part of slice) {
          payloadChecksum = checksum(part, payloadChecksum);
          writtenBytes += part.length;
          room.spend(part.length);
        }
      }
      const header = startHeader(MAGIC, store.journalId, HEADER_BYTES);
      writeUint64(header, position, FIELDS_OFFSET);
      writeUint64(header, writtenBytes, FIELDS_OFFSET + 8);
      header.writeUInt32LE(payloadChecksum, FIELDS_OFFSET + 16);
      writeFully(file, [seal(header)], 0);
    });
  } catch (error) {
    throw storageError(`write ${path}`, error);
  }
}

function* slices(parts: readonly Uint8Array[]): Generator<Uint8Array[]> {
  let slice: Uint8Array[] = [];
  let leftBytes = SLICE_BYTES;
  for (const part of parts) {
    for (let at = 0; at < part.length; ) {
      const piece = part.subarray(at, at + leftBytes);
      slice.push(piece);
      at += piece.length;
      leftBytes -= piece.length;
      if (leftBytes === 0 || slice.length === SLICE_PARTS_MAX) {
        yield slice;
        slice = [];
        leftBytes = SLICE_BYTES;
      }
    }
  }
  if (slice.length > 0) yield slice;
}

function withCheckpoint<T>(disk: Disk, directory: string, use: (file: DiskFile, path: string) => T): T | undefined {
  const path = checkpointPath(directory);
  try {
    return withFile(disk, path, 'read', (file) => use(file, path));
  } catch (error) {
    if (systemCode(error) === 'ENOENT') return undefined;
    throw storageError(`read ${path}`, error);
  }
}

function readHeader(file: DiskFile, path: string): CheckpointHeader | undefined {
  const bytes = readFully(file, 0, HEADER_BYTES);
  const version = foreignVersionOf(bytes, MAGIC);
  if (version !== undefined) throw versionError(path, version);
  if (!isSoundHeader(bytes, MAGIC, HEADER_BYTES)) return undefined;
  return {
    journalId: journalIdOf(bytes),
    position: readUint64(bytes, FIELDS_OFFSET),
    payloadBytes: readUint64(bytes, FIELDS_OFFSET + 8),
    payloadChecksum: bytes.readUInt32LE(FIELDS_OFFSET + 16),
  };
}
