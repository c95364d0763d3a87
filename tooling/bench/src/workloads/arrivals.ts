import { type Payload, payload } from './payload.ts';

/** Checks that each of `count` messages arrives intact, and once. */
export class Arrivals {
  /** Resolves when the last has come. */
  readonly complete: Promise<void>;
  readonly #seen: Uint8Array;
  readonly #make: (id: number) => Payload;
  #missing: number;
  #onComplete = (): void => {};

  constructor(count: number, make = payload) {
    this.#make = make;
    this.#seen = new Uint8Array(count);
    this.#missing = count;
    this.complete = new Promise((resolve) => {
      this.#onComplete = resolve;
    });
  }

  add({ id, text }: Payload): void {
    if (this.#seen[id] !== 0) throw new Error(`Message ${id} arrived twice, or was never published.`);
    if (text !== this.#make(id).text) throw new Error(`Message ${id} arrived changed.`);
    this.#seen[id] = 1;
    if (--this.#missing === 0) this.#onComplete();
  }
}
