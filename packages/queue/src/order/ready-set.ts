import { RankIndex } from '../packed/rank-index.ts';
import { SeqSet } from '../packed/seq-set.ts';

/** The rank of a message with no priority. Lower ranks go first. */
export const LAST_RANK = Number.MAX_VALUE;

/** Messages that could go out now, in the order that they will: by rank, and then oldest first. */
export class ReadySet {
  /** The next to go out, or `NONE`, and its rank. */
  head: number;
  headRank = LAST_RANK;
  readonly set: SeqSet;
  /** Suspects wait apart, so that the rest can pass them. Undefined while there are none. */
  suspects: ReadySet | undefined;
  protected readonly rankOf: (seq: number) => number | undefined;
  /** Made for the first message with a priority. */
  private ranked: RankIndex | undefined;

  /** `rankOf` gives undefined for a message with no priority, as those in `set` must be. */
  constructor(rankOf: (seq: number) => number | undefined, set = new SeqSet()) {
    this.rankOf = rankOf;
    this.set = set;
    this.head = set.first();
  }

  has(seq: number): boolean {
    return this.set.has(seq) || this.suspects?.set.has(seq) === true;
  }

  /** Whether its head goes before the other's. */
  isAhead(other: ReadySet): boolean {
    return this.headRank < other.headRank || (this.headRank === other.headRank && this.head < other.head);
  }

  addSuspect(seq: number): void {
    this.suspects ??= new ReadySet(this.rankOf);
    this.suspects.add(seq);
  }

  add(seq: number): void {
    if (!this.set.add(seq)) return;
    const rank = this.rankOf(seq) ?? LAST_RANK;
    if (rank !== LAST_RANK) {
      this.ranked ??= new RankIndex({
        next: (from) => this.set.next(from),
        rankOf: (each) => (this.set.has(each) ? this.rankOf(each) : undefined),
      });
      this.ranked.add(seq, rank);
    }
    if (rank < this.headRank || (rank === this.headRank && seq < this.head)) {
      this.head = seq;
      this.headRank = rank;
    }
  }

  delete(seq: number): void {
    this.suspects?.delete(seq);
    if (this.suspects?.set.size === 0) this.suspects = undefined;
    if (!this.set.delete(seq)) return;
    this.ranked?.delete(seq);
    if (seq !== this.head) return;
    const best = this.ranked?.best;
    this.head = best ? best.first : this.set.first();
    this.headRank = best ? best.key : LAST_RANK;
  }
}
