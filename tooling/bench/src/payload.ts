const PAYLOAD_BYTES = 256;

export interface Payload {
  id: number;
  text: string;
}

const FRAMING_BYTES = JSON.stringify({ id: 0, text: '' }).length - 1;
const TEXT_BY_DIGITS = Array.from({ length: 17 }, (_, digits) => 'x'.repeat(PAYLOAD_BYTES - FRAMING_BYTES - digits));

/** A message whose JSON is exactly 256 bytes. */
export function payload(id: number): Payload {
  return { id, text: TEXT_BY_DIGITS[String(id).length]! };
}

const REGION_BYTES = '"region":"r0",'.length;

/** As `payload`, with a field to filter on. `region` is one digit. */
export function regionalPayload(id: number, region: number): Payload & { region: string } {
  return { id, region: `r${region}`, text: payload(id).text.slice(REGION_BYTES) };
}

/** Checks that each of `count` messages arrives intact, and once. */
export class Arrivals {
  readonly #seen: Uint8Array;
  readonly #make: (id: number) => Payload;

  constructor(count: number, make = payload) {
    this.#make = make;
    this.#seen = new Uint8Array(count);
  }

  add({ id, text }: Payload): void {
    if (this.#seen[id] !== 0) throw new Error(`Message ${id} arrived twice, or was never published.`);
    if (text !== this.#make(id).text) throw new Error(`Message ${id} arrived changed.`);
    this.#seen[id] = 1;
  }

  checkComplete(): void {
    const missing = this.#seen.indexOf(0);
    if (missing >= 0) throw new Error(`Message ${missing} never arrived.`);
  }
}
