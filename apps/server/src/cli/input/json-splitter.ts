import {
  BACKSLASH,
  CLOSE_ARRAY,
  CLOSE_OBJECT,
  COLON,
  COMMA,
  CR,
  isSpace,
  LF,
  OPEN_ARRAY,
  OPEN_OBJECT,
  QUOTE,
  trimmed,
  withoutByteOrderMark,
} from './bytes.ts';
import { BadRecordError, type InputRecord, PartialRecord, type Splitter } from './input-record.ts';

const NONE = -1;

/**
 * Finds where JSON records end, without parsing them. In `lines` a record runs to the first line end outside all
 * brackets, so it may be pretty-printed. In `array` it is an element of the one top-level array.
 */
export class JsonSplitter implements Splitter {
  line = 1;
  #place: 'lines' | 'before-array' | 'in-array' | 'after-array';
  readonly #partial = new PartialRecord();
  #depth = 0;
  #inString = false;
  #escaped = false;
  #afterCr = false;
  #afterComma = false;
  /** The record's latest byte outside strings and white space. */
  #previous = NONE;

  constructor(format: 'lines' | 'array') {
    this.#place = format === 'lines' ? 'lines' : 'before-array';
  }

  *push(chunk: Buffer): Generator<InputRecord> {
    let start = 0;
    for (let end = this.#scan(chunk, start); end !== NONE; end = this.#scan(chunk, start)) {
      const record = this.#take(chunk.subarray(start, end), chunk[end]!);
      if (record) yield record;
      start = end + 1;
    }
    this.#partial.add(chunk.subarray(start));
  }

  *end(): Generator<InputRecord> {
    if (this.#place === 'in-array') {
      const line = this.#previous === NONE ? this.line : this.#partial.line;
      throw new BadRecordError(line, "is cut short: the input ends before the array's closing ].");
    }
    const record = this.#take(Buffer.alloc(0), LF);
    if (record) yield record;
  }

  /** Gives the index of the next byte that ends a record or a stretch between records. */
  #scan(chunk: Buffer, from: number): number {
    for (let index = from; index < chunk.length; index++) {
      const byte = chunk[index]!;
      if (this.#inString) {
        if (byte === LF || byte === CR) throw this.#malformed(`a string is still open at the end of line ${this.line}`);
        if (this.#escaped) this.#escaped = false;
        else if (byte === BACKSLASH) this.#escaped = true;
        else if (byte === QUOTE) this.#inString = false;
        continue;
      }
      if (byte === CR || (byte === LF && !this.#afterCr)) this.line++;
      this.#afterCr = byte === CR;
      if (this.#depth <= 0 && this.#isBoundary(byte)) return index;
      if (!isSpace(byte)) this.#read(byte);
    }
    return NONE;
  }

  #isBoundary(byte: number): boolean {
    if (this.#place === 'lines') return byte === LF || byte === CR;
    if (this.#place === 'in-array') return byte === COMMA || byte === CLOSE_ARRAY;
    if (isSpace(byte) || (this.#place === 'before-array' && byte === OPEN_ARRAY)) return true;
    throw new BadRecordError(
      this.line,
      'is outside the array. Give one JSON array, or use --format lines to publish each top-level value whole.',
    );
  }

  #read(byte: number): void {
    const previous = this.#previous;
    if (previous === NONE) this.#partial.line = this.line;
    if (byte === OPEN_OBJECT || byte === OPEN_ARRAY) {
      // Without this, one truncated line would take in all the lines after it before it was noticed.
      if (this.#depth > 0 && previous !== COLON && previous !== COMMA && previous !== OPEN_ARRAY) {
        throw this.#malformed(`a comma or a closing bracket is missing before the bracket on line ${this.line}`);
      }
      this.#depth++;
    } else if (byte === CLOSE_OBJECT || byte === CLOSE_ARRAY) this.#depth--;
    else if (byte === QUOTE) this.#inString = true;
    this.#previous = byte;
  }

  #take(last: Buffer, boundary: number): InputRecord | undefined {
    const whole = this.#partial.take(last);
    const blank = this.#previous === NONE;
    const { line } = this.#partial;
    this.#previous = NONE;
    this.#depth = 0;
    if (this.#place === 'lines') {
      // Files that were joined end to end each bring a mark.
      const bytes = withoutByteOrderMark(whole);
      return blank || (bytes !== whole && trimmed(bytes).length === 0) ? undefined : { bytes, line };
    }
    if (this.#place !== 'in-array') {
      if (boundary === OPEN_ARRAY) this.#place = 'in-array';
      return undefined;
    }
    if (blank && (boundary === COMMA || this.#afterComma)) {
      throw new BadRecordError(this.line, 'is missing: the array has a comma too many.');
    }
    this.#afterComma = boundary === COMMA;
    if (boundary === CLOSE_ARRAY) this.#place = 'after-array';
    return blank ? undefined : { bytes: trimmed(whole), line };
  }

  #malformed(reason: string): BadRecordError {
    return new BadRecordError(this.#partial.line, `is not valid JSON: ${reason}.`);
  }
}
