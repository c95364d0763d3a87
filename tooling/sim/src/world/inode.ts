import type { World } from './world.ts';

/** Smaller than any real sector, so that short batches tear too. */
const SECTOR_BYTES = 64;

/** With no bytes, it sets the size. */
interface Change {
  offset: number;
  bytes?: Buffer;
}

/** A file's content: what the page cache shows, what the platter holds, and the changes between the two. */
export class Inode {
  cached: Buffer = Buffer.alloc(0);
  durable: Buffer = Buffer.alloc(0);
  unsynced: Change[] = [];

  change(change: Change): void {
    this.cached = apply(this.cached, change);
    this.unsynced.push(change);
  }

  /** `changes` are those that were unsynced when the sync began. */
  synced(changes: readonly Change[]): void {
    for (const change of this.take(changes)) this.durable = apply(this.durable, change);
  }

  /** As Linux does after a failed sync: the cache goes on showing the pages, and no later sync writes them. */
  markClean(changes: readonly Change[]): void {
    this.synced(
      changes.map((change) => (change.bytes ? Object.assign(change, { bytes: this.platter(change) }) : change)),
    );
  }

  losePower(world: World): void {
    const { random } = world;
    for (const change of this.unsynced.splice(0)) {
      const { offset, bytes } = change;
      const fate = random.pick(bytes ? ['kept', 'dropped', 'torn', 'reordered'] : ['kept', 'dropped']);
      if (fate !== 'kept') world.count(`fault: unsynced write ${fate}`);
      if (fate === 'kept') this.durable = apply(this.durable, change);
      if (!bytes) continue;
      if (fate === 'torn') {
        this.durable = apply(this.durable, { offset, bytes: bytes.subarray(0, random.int(0, bytes.length - 1)) });
      }
      for (let at = 0; fate === 'reordered' && at < bytes.length; at += SECTOR_BYTES) {
        const sector = { offset: offset + at, bytes: bytes.subarray(at, at + SECTOR_BYTES) };
        if (random.chance(0.7)) this.durable = apply(this.durable, sector);
      }
    }
    this.cached = Buffer.from(this.durable);
  }

  flip(offset: number, bit: number): void {
    for (const bytes of [this.cached, this.durable]) if (offset < bytes.length) bytes[offset]! ^= 1 << bit;
  }

  private platter({ offset, bytes }: Change): Buffer {
    return Buffer.concat([this.durable.subarray(offset)], bytes!.length);
  }

  private take(changes: readonly Change[]): Change[] {
    const taken = this.unsynced.filter((change) => changes.includes(change));
    this.unsynced = this.unsynced.filter((change) => !changes.includes(change));
    return taken;
  }
}

function apply(content: Buffer, { offset, bytes }: Change): Buffer {
  const size = bytes ? Math.max(content.length, offset + bytes.length) : offset;
  const result = size === content.length ? content : Buffer.concat([content], size);
  bytes?.copy(result, offset);
  return result;
}
