import { hash } from 'node:crypto';
import type { MessageType } from '@millrace/base';
import { type Digest, DigestLog, type SavedDigests } from './digest-log.ts';
import type { Run } from './run.ts';

/** So many are forgotten at a time. */
const EXPIRY_SLICE = 4096;

/** The publish ids within the duplicate window, each with its first message. */
export class PublishIds {
  windowMs: number;
  private readonly log: DigestLog;

  constructor(windowMs: number, saved?: SavedDigests) {
    this.windowMs = windowMs;
    this.log = new DigestLog(saved);
  }

  get size(): number {
    return this.log.size;
  }

  /** The number of the message that had this id. */
  find(type: MessageType, topic: string, id: string, nowMs: number): number | undefined {
    const entry = this.log.find(digestOf(nameOf(type, topic, id)));
    return entry && nowMs - entry.timeMs < this.windowMs ? entry.seq : undefined;
  }

  note({ type, topic, first, timeMs, options }: Run): void {
    for (const [index, option] of (options ?? []).entries()) {
      if (option?.id !== undefined) this.log.add(digestOf(nameOf(type, topic, option.id)), first + index, timeMs);
    }
    this.forgetOld(timeMs);
  }

  /** Forgets a slice of those that are past the window. */
  forgetOld(nowMs: number): void {
    const { log } = this;
    for (let left = EXPIRY_SLICE; left > 0 && log.size > 0 && nowMs - log.oldestMs >= this.windowMs; left--)
      log.shift();
  }

  save(): SavedDigests {
    return this.log.save();
  }
}

/** An id of any length is kept as 128 bits of its SHA-256, which two ids do not share by chance or by design. */
export function digestOf(name: string): Digest {
  const text = hash('sha256', name, 'binary');
  const word = (at: number): number =>
    text.charCodeAt(at) |
    (text.charCodeAt(at + 1) << 8) |
    (text.charCodeAt(at + 2) << 16) |
    (text.charCodeAt(at + 3) << 24);
  return [word(0), word(4), word(8), word(12)];
}

/** Checkpoints hold these, or their digests, so it must never change. */
function nameOf(type: MessageType, topic: string, id: string): string {
  return `${type}:${topic.length}:${topic}${id}`;
}
