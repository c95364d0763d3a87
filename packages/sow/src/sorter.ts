import { Heap, type HeapEntry } from '@millrace/base';
import { compileOrder, type Order, type Value } from '@millrace/expression';
import { copySubject } from './copy-subject.ts';
import type { Row } from './table.ts';

interface Ranked {
  row: Row;
  readonly values: Value[];
  readonly arrival: number;
  inBest?: HeapEntry<Ranked>;
  inWorst?: HeapEntry<Ranked>;
}

/** A stable sort in steps of O(log n), which holds no more than `topN` rows. */
export class Sorter {
  readonly #order: Order;
  readonly #topN: number | undefined;
  readonly #compare = (a: Ranked, b: Ranked): number =>
    this.#order.compare(a.values, b.values) || a.arrival - b.arrival;
  readonly #best = new Heap<Ranked>(this.#compare);
  readonly #worst = new Heap<Ranked>((a, b) => this.#compare(b, a));
  #arrivals = 0;

  constructor(orderBy: string | Order, topN: number | undefined) {
    this.#order = typeof orderBy === 'string' ? compileOrder(orderBy) : orderBy;
    this.#topN = topN;
  }

  add(row: Row, nowMs: number): void {
    const ranked: Ranked = { row, values: this.#order.values(row.subject, nowMs), arrival: this.#arrivals++ };
    if (this.#topN !== undefined) {
      if (this.#worst.size >= this.#topN) {
        const worst = this.#worst.first;
        if (!worst || this.#compare(ranked, worst) > 0) return;
        this.#remove(worst);
      }
      ranked.inWorst = this.#worst.add(ranked);
    }
    // Named one by one, since a table may supply a row's fields through getters.
    const { key, seq, version, headers, topic } = row;
    ranked.row = {
      key,
      seq,
      version,
      subject: copySubject(row.subject),
      ...(headers && { headers }),
      ...(topic && { topic }),
    };
    ranked.inBest = this.#best.add(ranked);
  }

  next(): Row | undefined {
    const best = this.#best.first;
    if (best) this.#remove(best);
    return best?.row;
  }

  #remove({ inBest, inWorst }: Ranked): void {
    if (inBest) this.#best.remove(inBest);
    if (inWorst) this.#worst.remove(inWorst);
  }
}
