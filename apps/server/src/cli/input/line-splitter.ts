import { CR, LF, trimmed } from './bytes.ts';
import { type InputRecord, PartialRecord, type Splitter } from './input-record.ts';

/** One record a line. In text, CRLF ends a line too and a line of spaces is blank; otherwise only LF is special. */
export class LineSplitter implements Splitter {
  readonly #text: boolean;
  readonly #partial = new PartialRecord();

  constructor(text: boolean) {
    this.#text = text;
  }

  get line(): number {
    return this.#partial.line;
  }

  *push(chunk: Buffer): Generator<InputRecord> {
    let start = 0;
    for (let end = chunk.indexOf(LF); end >= 0; end = chunk.indexOf(LF, start)) {
      this.#partial.add(chunk.subarray(start, end));
      yield* this.end();
      this.#partial.line++;
      start = end + 1;
    }
    this.#partial.add(chunk.subarray(start));
  }

  *end(): Generator<InputRecord> {
    const whole = this.#partial.take();
    const bytes = this.#text && whole.at(-1) === CR ? whole.subarray(0, -1) : whole;
    if ((this.#text ? trimmed(bytes) : bytes).length > 0) yield { bytes, line: this.line };
  }
}
