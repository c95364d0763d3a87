import type { Contents } from '../contents.ts';
import { KeyChains } from '../packed/key-chains.ts';

/** What keeps a message back until others have settled: an earlier one with its key, a barrier, or its parts. */
export class Holds {
  private readonly contents: Contents;
  private readonly chains = new KeyChains();

  constructor(contents: Contents) {
    this.contents = contents;
  }

  /** The first barrier, or `NONE`. It holds every later message, at no cost for each. */
  get horizon(): number {
    return this.contents.barriers.first();
  }

  /** Whether a member is held, for any reason. */
  has(seq: number): boolean {
    return seq > this.horizon || this.hasOwn(seq);
  }

  /** Whether it would be held if there were no barrier. */
  hasOwn(seq: number): boolean {
    return (this.contents.keys.size > 0 && this.chains.blocked.has(seq)) || this.contents.awaiting.has(seq);
  }

  /** How many members would be held if there were no barrier. */
  get ownCount(): number {
    const [few, many] = [this.chains.blocked, this.contents.awaiting].sort((a, b) => a.size - b.size);
    let count = many!.size;
    for (const seq of few!) if (!many!.has(seq)) count++;
    return count;
  }

  /** Members must come in order. */
  add(seq: number): void {
    const key = this.contents.keys.get(seq);
    if (key !== undefined) this.chains.add(seq, key);
  }

  /** A member is about to leave the queue. Returns the message that it was holding back. */
  settle(seq: number): number | undefined {
    const key = this.contents.keys.get(seq);
    return key === undefined ? undefined : this.chains.delete(seq, key);
  }
}
