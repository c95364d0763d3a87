import { Chain, pushRange, type Ranges, SmallMap, withRange } from '@millrace/protocol';
import type { Lease } from './lease.ts';

/** One queue's leases, by message and by deadline. */
export class LeaseTable {
  private readonly bySeq = new SmallMap<number, Lease>();
  /** A queue has one lease period, so the order of insertion is the order of deadlines. */
  private readonly running = new Chain<Lease>();
  private readonly tallies = new SmallMap<string | undefined, { size: number }>();

  get size(): number {
    return this.bySeq.size;
  }

  get(seq: number): Lease | undefined {
    return this.bySeq.get(seq);
  }

  add(seq: number, lease: Lease): void {
    this.bySeq.add(seq, lease);
    lease.ranges = withRange(lease.ranges, seq);
    if (lease.size++ === 0) {
      lease.holder.leases.add(lease, lease);
      lease.tally = this.tallyAt(lease.holder.client.instance);
    }
    lease.tally.size++;
    lease.holder.leased++;
  }

  delete(seq: number, lease: Lease): void {
    this.bySeq.delete(seq);
    lease.holder.leased--;
    lease.tally.size--;
    if (--lease.size > 0) return;
    lease.holder.leases.delete(lease);
    this.running.remove(lease);
  }

  tallyAt(instance: string | undefined): { size: number } {
    if (!this.tallies.get(instance)) this.tallies.add(instance, { size: 0 });
    return this.tallies.get(instance)!;
  }

  held(lease: Lease): Ranges {
    const held: Ranges = [];
    for (let i = 0; i < lease.ranges.length; i += 2) {
      for (let seq = lease.ranges[i]!, end = seq + lease.ranges[i + 1]!; seq < end; seq++) {
        if (this.bySeq.get(seq) === lease) pushRange(held, seq);
      }
    }
    return held;
  }

  start(lease: Lease, deadlineMs: number): void {
    if (lease.size === 0) return;
    this.running.remove(lease);
    lease.deadlineMs = deadlineMs;
    this.running.push(lease);
  }

  /** The lease whose period ends first. */
  earliest(): Lease | undefined {
    return this.running.first;
  }

  /** Gives every lease the same deadline, or none. */
  restartAll(deadlineMs: number | null): void {
    while (this.running.first) this.running.remove(this.running.first);
    if (deadlineMs !== null) for (const lease of this.bySeq.values()) this.start(lease, deadlineMs);
  }
}
