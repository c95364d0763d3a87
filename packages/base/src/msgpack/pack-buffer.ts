import { pack } from './msgpack.ts';

/** Results are views of slabs, since an allocation for each would cost more than its encoding. */
const SLAB_BYTES = 512 * 1024;
const SHORT_STRING_LENGTH_MAX = 128;
/** The most that a number, a header or a short string takes. */
const TOKEN_BYTES_MAX = SHORT_STRING_LENGTH_MAX + 2;
const FIXED_MAP_SIZE_MAX = 15;

const NodeBuffer = globalThis.Buffer as typeof Buffer | undefined;
const { hasOwnProperty: isOwn } = Object.prototype;

/**
 * Packs values end to end, to the same bytes as `pack`. It writes the plain maps that frames and journal records are
 * made of in about half the time, and leaves any other value to `pack`.
 */
export class PackBuffer {
  private bytes: Uint8Array = new Uint8Array(0);
  private view = new DataView(this.bytes.buffer);
  private start = 0;
  private end = 0;

  /** How much has been added since the last `take`. */
  get length(): number {
    return this.end - this.start;
  }

  /** If it throws, nothing has been added. */
  add(value: unknown): void {
    const { length } = this;
    try {
      this.value(value);
    } catch (error) {
      this.end = this.start + length;
      throw error;
    }
  }

  /** Gives what has been added, which is never written to again. */
  take(): Uint8Array {
    const taken = this.bytes.subarray(this.start, this.end);
    this.start = this.end;
    if (this.bytes.length > 4 * SLAB_BYTES) this.move(0);
    return taken;
  }

  private value(value: unknown): void {
    this.reserve(TOKEN_BYTES_MAX);
    if (typeof value === 'number') this.number(value);
    else if (typeof value === 'string') this.string(value);
    else if (typeof value === 'boolean') this.bytes[this.end++] = value ? 0xc3 : 0xc2;
    else if (value === null || value === undefined) this.bytes[this.end++] = 0xc0;
    else if (Array.isArray(value)) this.array(value);
    else if (value instanceof Uint8Array) this.binary(value);
    else if (value.constructor === Object) this.map(value as Record<string, unknown>);
    else this.copy(pack(value));
  }

  private number(value: number): void {
    if (value >>> 0 === value) {
      if (value < 0x80) this.bytes[this.end++] = value;
      else this.sized(0xcc, value);
    } else if (value >> 0 === value) {
      this.copy(pack(value));
    } else {
      this.bytes[this.end] = 0xcb;
      this.view.setFloat64(this.end + 1, value);
      this.end += 9;
    }
  }

  private string(value: string): void {
    const { bytes, end } = this;
    const { length } = value;
    if (length <= SHORT_STRING_LENGTH_MAX) {
      if (length < 32) bytes[this.end++] = 0xa0 | length;
      else this.sized(0xd9, length);
      const at = this.end;
      let allBits = 0;
      for (let i = 0; i < length; i++) allBits |= bytes[at + i] = value.charCodeAt(i);
      this.end = at + length;
      if (allBits < 0x80) return;
    }
    this.end = end;
    this.copy(pack(value));
  }

  private binary(value: Uint8Array): void {
    this.sized(0xc4, value.length);
    this.copy(value);
  }

  private array(items: unknown[]): void {
    if (items.length < 16) this.bytes[this.end++] = 0x90 | items.length;
    else this.sized(0xdb, items.length, 0);
    // With `items[i]`, V8 would convert each array of small integers to the widest kind of array that has come here.
    for (let i = 0; i < items.length; i++) this.value(items.at(i));
  }

  private map(fields: Record<string, unknown>): void {
    const offset = this.end++ - this.start;
    let size = 0;
    for (const key in fields) {
      const value = fields[key];
      if (value === undefined || !isOwn.call(fields, key)) continue;
      size++;
      this.reserve(TOKEN_BYTES_MAX);
      this.string(key);
      this.value(value);
    }
    if (size <= FIXED_MAP_SIZE_MAX) this.bytes[this.start + offset] = 0x80 | size;
    else this.widenMap(offset, size);
  }

  /** Makes room for the header of a map that has turned out to need more than its one byte. */
  private widenMap(offset: number, size: number): void {
    const extra = size < 0x10000 ? 2 : 4;
    this.reserve(extra);
    const at = this.start + offset;
    const end = this.end + extra;
    this.bytes.copyWithin(at + 1 + extra, at + 1, this.end);
    this.end = at;
    this.sized(0xdd, size, 0);
    this.end = end;
  }

  /** A number in 1, 2 or 4 bytes, whose tags follow one another. An array's length has no form in 1 byte. */
  private sized(firstTag: number, value: number, oneByteBelow = 0x100): void {
    const { bytes, view, end } = this;
    if (value < oneByteBelow) {
      bytes[end] = firstTag;
      bytes[end + 1] = value;
      this.end += 2;
    } else if (value < 0x10000) {
      bytes[end] = firstTag + 1;
      view.setUint16(end + 1, value);
      this.end += 3;
    } else {
      bytes[end] = firstTag + 2;
      view.setUint32(end + 1, value);
      this.end += 5;
    }
  }

  private copy(source: Uint8Array): void {
    this.reserve(source.length);
    this.bytes.set(source, this.end);
    this.end += source.length;
  }

  private reserve(room: number): void {
    if (this.end + room > this.bytes.length) this.move(room);
  }

  /** Moves what has not been taken to a new slab. */
  private move(room: number): void {
    const { length } = this;
    const capacity = Math.max(SLAB_BYTES, 2 * length + room + SLAB_BYTES / 8);
    const bytes = NodeBuffer ? NodeBuffer.allocUnsafeSlow(capacity) : new Uint8Array(capacity);
    bytes.set(this.bytes.subarray(this.start, this.end));
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer);
    this.start = 0;
    this.end = length;
  }
}
