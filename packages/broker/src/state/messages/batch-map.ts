import { lastWhere } from '@millrace/base';
import type { Batch } from '@millrace/journal';

export type BatchPlace = Pick<Batch, 'position' | 'firstSeq' | 'count'>;

/** Something about each of some batches, which can be found from a message with no read of the journal. */
export class BatchMap<T extends { readonly batch: BatchPlace; readonly weightBytes: number }> {
  /** Of all its entries. */
  weightBytes = 0;
  private readonly byPosition = new Map<number, T>();
  /** Those of batches that number messages, in order. */
  private readonly bySeq: T[] = [];

  /** The one that was added, or refreshed, the longest ago. */
  get oldest(): T | undefined {
    return this.byPosition.values().next().value;
  }

  at(position: number): T | undefined {
    return this.byPosition.get(position);
  }

  /** That of the batch that numbered this message. */
  holding(seq: number): T | undefined {
    const entry = this.bySeq[this.indexOf(seq)];
    return entry && seq < entry.batch.firstSeq + entry.batch.count ? entry : undefined;
  }

  add(entry: T): void {
    const { position, firstSeq, count } = entry.batch;
    this.byPosition.set(position, entry);
    if (count > 0) this.bySeq.splice(this.indexOf(firstSeq) + 1, 0, entry);
    this.weightBytes += entry.weightBytes;
  }

  refresh(entry: T): void {
    this.byPosition.delete(entry.batch.position);
    this.byPosition.set(entry.batch.position, entry);
  }

  delete({ batch, weightBytes }: T): void {
    this.byPosition.delete(batch.position);
    if (batch.count > 0) this.bySeq.splice(this.indexOf(batch.firstSeq), 1);
    this.weightBytes -= weightBytes;
  }

  private indexOf(seq: number): number {
    return lastWhere(this.bySeq, ({ batch }) => batch.firstSeq <= seq);
  }
}
