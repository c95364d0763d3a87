/** A few values in order of last use. A search is linear, so the capacity must be small. */
export class RecentList<T> {
  readonly #items: T[] = [];
  readonly #capacity: number;
  readonly #onDrop: ((item: T) => void) | undefined;

  constructor(capacity: number, onDrop?: (item: T) => void) {
    this.#capacity = capacity;
    this.#onDrop = onDrop;
  }

  use(matches: (item: T) => boolean): T | undefined {
    const at = this.#items.findIndex(matches);
    if (at < 0) return undefined;
    if (at > 0) this.#items.unshift(this.#items.splice(at, 1)[0]!);
    return this.#items[0];
  }

  add(item: T): T {
    if (this.#items.unshift(item) > this.#capacity) {
      const dropped = this.#items.pop()!;
      this.#onDrop?.(dropped);
    }
    return item;
  }

  drop(matches: (item: T) => boolean): void {
    for (const item of this.#items.filter(matches)) {
      this.#items.splice(this.#items.indexOf(item), 1);
      this.#onDrop?.(item);
    }
  }

  clear(): void {
    for (const item of this.#items.splice(0)) this.#onDrop?.(item);
  }
}
