const WIDTH = 3;
const CAPACITY_MIN = 8 * WIDTH;

/** A min-heap of runs of messages, ordered by a key and then by `first`, at 24 bytes a run. */
export class RunHeap {
  size = 0;
  /** `key, first, count` for each run. */
  private cells = new Float64Array(CAPACITY_MIN);

  /** The top run's key, or infinity when the heap is empty. */
  get key(): number {
    return this.size === 0 ? Number.POSITIVE_INFINITY : this.cells[0]!;
  }

  get first(): number {
    return this.cells[1]!;
  }

  get count(): number {
    return this.cells[2]!;
  }

  push(key: number, first: number, count: number): void {
    const last = (this.size - 1) * WIDTH;
    if (last >= 0 && this.cells[last] === key && this.cells[last + 1]! + this.cells[last + 2]! === first) {
      this.cells[last + 2]! += count;
      return;
    }
    if (this.size * WIDTH === this.cells.length) this.resize(Math.ceil(this.size * 1.5) * WIDTH);
    let index = this.size++;
    while (index > 0) {
      const parent = (index - 1) >>> 1;
      if (this.precedes(parent, key, first)) break;
      this.move(parent, index);
      index = parent;
    }
    this.put(index, key, first, count);
  }

  /** Removes the top run. */
  pop(): void {
    const last = --this.size * WIDTH;
    if (last > 0) this.sink(0, this.cells[last]!, this.cells[last + 1]!, this.cells[last + 2]!);
    if (last * 4 < this.cells.length && this.cells.length > CAPACITY_MIN) this.resize(last * 2);
  }

  /** Removes the top run's first message. */
  shift(): void {
    if (this.count === 1) this.pop();
    else this.sink(0, this.key, this.first + 1, this.count - 1);
  }

  /** Drops every run that `keep` turns down. */
  retain(keep: (first: number, count: number) => boolean): void {
    const cells = this.cells;
    let kept = 0;
    for (let index = 0; index < this.size; index++) {
      if (keep(cells[index * WIDTH + 1]!, cells[index * WIDTH + 2]!)) this.move(index, kept++);
    }
    this.size = kept;
    for (let index = (kept >>> 1) - 1; index >= 0; index--) {
      this.sink(index, cells[index * WIDTH]!, cells[index * WIDTH + 1]!, cells[index * WIDTH + 2]!);
    }
  }

  /** 64-bit floats: `key, first, count` for each run, in heap order. */
  save(): Uint8Array {
    return new Uint8Array(this.cells.slice(0, this.size * WIDTH).buffer);
  }

  static load(saved: Uint8Array): RunHeap {
    const heap = new RunHeap();
    heap.size = saved.length / 8 / WIDTH;
    heap.cells = new Float64Array(Math.max(CAPACITY_MIN, heap.size * WIDTH));
    new Uint8Array(heap.cells.buffer).set(saved);
    return heap;
  }

  private sink(from: number, key: number, first: number, count: number): void {
    const cells = this.cells;
    let index = from;
    for (let child = index * 2 + 1; child < this.size; child = index * 2 + 1) {
      if (child + 1 < this.size && this.precedes(child + 1, cells[child * WIDTH]!, cells[child * WIDTH + 1]!)) child++;
      if (!this.precedes(child, key, first)) break;
      this.move(child, index);
      index = child;
    }
    this.put(index, key, first, count);
  }

  private precedes(index: number, key: number, first: number): boolean {
    const own = this.cells[index * WIDTH]!;
    return own < key || (own === key && this.cells[index * WIDTH + 1]! < first);
  }

  private move(from: number, to: number): void {
    this.put(to, this.cells[from * WIDTH]!, this.cells[from * WIDTH + 1]!, this.cells[from * WIDTH + 2]!);
  }

  private put(index: number, key: number, first: number, count: number): void {
    this.cells[index * WIDTH] = key;
    this.cells[index * WIDTH + 1] = first;
    this.cells[index * WIDTH + 2] = count;
  }

  private resize(length: number): void {
    const cells = new Float64Array(Math.max(CAPACITY_MIN, length));
    cells.set(this.cells.subarray(0, this.size * WIDTH));
    this.cells = cells;
  }
}
