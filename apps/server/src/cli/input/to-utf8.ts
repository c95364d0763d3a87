import { withoutByteOrderMark } from './bytes.ts';

export class BadEncodingError extends Error {}

/** Gives UTF-8 without a byte-order mark. UTF-16 is converted; anything else passes as it is, to be checked later. */
export async function* toUtf8(input: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let encoding: Encoding | undefined;
  let held: Buffer = Buffer.alloc(0);
  for await (const chunk of input) {
    let bytes = held.length > 0 ? Buffer.concat([held, chunk]) : chunk;
    if (!encoding) {
      held = bytes;
      encoding = detect(bytes);
      if (!encoding) continue;
      bytes = bytes.readUInt16BE() === 0xfffe || bytes.readUInt16BE() === 0xfeff ? bytes.subarray(2) : bytes;
      bytes = withoutByteOrderMark(bytes);
    }
    const usable = encoding === 'utf8' ? bytes.length : wholeCharacters(bytes, encoding);
    held = bytes.subarray(usable);
    if (encoding === 'utf8') yield bytes;
    else yield* fromUtf16(bytes.subarray(0, usable), encoding);
  }
  if (held.length === 0) return;
  if (encoding) throw new BadEncodingError('ends in the middle of a UTF-16 character. Is the file cut short?');
  if (held.length === 2 && held.readUInt16BE() === 0xfffe) return;
  yield withoutByteOrderMark(held);
}

type Encoding = 'utf8' | 'utf16le' | 'utf16be';

/** Gives nothing until it has seen enough. Plain text needs only two bytes, so a short first line is not held up. */
function detect(start: Buffer): Encoding | undefined {
  if (start.length < 2) return undefined;
  const [first, second] = start;
  if (first === 0xef) return start.length < 3 ? undefined : 'utf8';
  const littleEndian = (first === 0xff && second === 0xfe) || second === 0;
  if (!littleEndian) return (first === 0xfe && second === 0xff) || first === 0 ? 'utf16be' : 'utf8';
  if (start.length < 4) return undefined;
  if (start.readUInt16BE(0) === 0 || start.readUInt16BE(2) === 0) {
    throw new BadEncodingError('is in UTF-32, or is not text. Save the input as UTF-8.');
  }
  return 'utf16le';
}

function wholeCharacters(bytes: Buffer, encoding: Encoding): number {
  const even = bytes.length & ~1;
  if (even === 0) return 0;
  const last = encoding === 'utf16le' ? bytes.readUInt16LE(even - 2) : bytes.readUInt16BE(even - 2);
  return last >= 0xd800 && last <= 0xdbff ? even - 2 : even;
}

/** Gives the text before a fault first, so that the fault is reported at its own line. */
function* fromUtf16(bytes: Buffer, encoding: Encoding): Generator<Buffer> {
  const text = (encoding === 'utf16le' ? bytes : Buffer.from(bytes).swap16()).toString('utf16le');
  const fault = text.search(/\p{Surrogate}/u);
  yield Buffer.from(fault < 0 ? text : text.slice(0, fault));
  if (fault >= 0) throw new BadEncodingError('is not valid UTF-16. Save the input again as UTF-8.');
}
