import { type InputRecord, PartialRecord, type Splitter } from './input-record.ts';

/** All of the input is one record. */
export class WholeSplitter implements Splitter {
  readonly line = 1;
  readonly #partial = new PartialRecord();

  push(chunk: Buffer): InputRecord[] {
    this.#partial.add(chunk);
    return [];
  }

  end(): InputRecord[] {
    return [{ bytes: this.#partial.take(), line: this.line }];
  }
}
