import { posix } from 'node:path';
import { BATCH_HEADER_BYTES, BATCH_MAGIC } from '../../../packages/journal/src/format/batch-header.ts';
import type { Drive } from './world/drive.ts';
import type { World } from './world/world.ts';

/** What a flipped bit may cost: the one batch that it lies in or, in the journal's last commit, the rest of that too. */
interface Flip {
  file: string;
  batch: Buffer | undefined;
  /** The batch and those written with it after it, and the words of the notice that recovery has cut them off. */
  tail: { bytes: Buffer; notice: string } | undefined;
  writtenMs: number | undefined;
  reported: boolean;
}

/** Flips bits, and knows which losses each may account for. */
export class Flips {
  private readonly flips: Flip[] = [];
  /** By batch header. */
  private readonly writtenMs = new Map<string, number>();
  private readonly world: World;
  private readonly drive: Drive;

  constructor(world: World, drive: Drive) {
    this.world = world;
    this.drive = drive;
    drive.onWritten = (bytes) => {
      for (const { header } of batchesIn(bytes)) {
        if (!this.writtenMs.has(header)) this.writtenMs.set(header, world.nowMs);
      }
    };
  }

  get any(): boolean {
    return this.flips.length > 0;
  }

  flip(): void {
    const { random } = this.world;
    const files = [...this.drive.files].filter(
      ([path, inode]) => /(\.segment|\.index|checkpoint)$/.test(path) && inode.durable.length > 0,
    );
    if (files.length === 0) return;
    const segments = files.filter(([path]) => path.endsWith('.segment'));
    const [path, inode] = random.pick(segments.length > 0 && random.chance(0.6) ? segments : files);
    const offset = random.int(0, inode.durable.length - 1);
    const batches = batchesIn(inode.cached);
    const hit = batches.find(({ start, end }) => start <= offset && offset < end);
    const writtenMs = hit && this.writtenMs.get(hit.header);
    const commitEnd = batches.findLast(({ header }) => this.writtenMs.get(header) === writtenMs)?.end;
    this.flips.push({
      file: posix.basename(path),
      batch: hit && Buffer.from(inode.cached.subarray(hit.start, hit.end)),
      tail: hit && {
        bytes: Buffer.from(inode.cached.subarray(hit.start, commitEnd ?? hit.end)),
        notice: `bytes from ${path} at offset ${hit.start}.`,
      },
      writtenMs,
      reported: false,
    });
    inode.flip(offset, random.int(0, 7));
    this.world.count('fault: flipped bit', `${path} at ${offset}, in a batch of ${this.flips.at(-1)!.writtenMs} ms`);
  }

  /** Takes whatever the operator is told. A flip counts as reported once its file has been named. */
  hear(text: string): void {
    for (const flip of this.flips) {
      flip.reported ||= text.includes(flip.file);
      if (flip.tail && text.includes(flip.tail.notice)) flip.batch = flip.tail.bytes;
    }
  }

  /** Whether a batch that was reported as damaged held this message. */
  costMessage(id: string): boolean {
    return this.costText(`"id":"${id}"`);
  }

  /** Whether a batch that was reported as damaged held this text, as each record holds its queue's or topic's name. */
  costText(text: string): boolean {
    return this.flips.some(({ reported, batch }) => reported && batch?.includes(text));
  }

  /** Whether a batch that was reported as damaged was written in this span, as an ack's is while it is in flight. */
  costRecord(fromMs: number, toMs: number): boolean {
    return this.flips.some(({ reported, writtenMs = -1 }) => reported && fromMs <= writtenMs && writtenMs <= toMs);
  }
}

function batchesIn(bytes: Buffer): { start: number; end: number; header: string }[] {
  const batches = [];
  let start = bytes.indexOf(BATCH_MAGIC);
  while (start >= 0 && start + BATCH_HEADER_BYTES <= bytes.length) {
    const end = start + BATCH_HEADER_BYTES + bytes.readUInt32LE(start + BATCH_MAGIC.length);
    batches.push({ start, end, header: bytes.toString('latin1', start, start + BATCH_HEADER_BYTES) });
    start = bytes.indexOf(BATCH_MAGIC, end);
  }
  return batches;
}
