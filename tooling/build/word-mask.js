// Stands in for `bufferutil`, the native addon that ws looks for. Without one, ws masks a frame byte by byte.

/** For less than this, making the views costs more than they save. */
const VIEWED_BYTES_MIN = 1024;

const viewOf = (bytes) => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

export function mask(source, key, output, offset, length) {
  const a = key[0];
  const b = key[1];
  const c = key[2];
  const d = key[3];
  let at = 0;
  if (length >= VIEWED_BYTES_MIN) {
    const from = viewOf(source);
    const to = viewOf(output);
    const word = a | (b << 8) | (c << 16) | (d << 24);
    for (; at + 16 <= length; at += 16) {
      to.setInt32(offset + at, from.getInt32(at, true) ^ word, true);
      to.setInt32(offset + at + 4, from.getInt32(at + 4, true) ^ word, true);
      to.setInt32(offset + at + 8, from.getInt32(at + 8, true) ^ word, true);
      to.setInt32(offset + at + 12, from.getInt32(at + 12, true) ^ word, true);
    }
  }
  for (; at + 4 <= length; at += 4) {
    output[offset + at] = source[at] ^ a;
    output[offset + at + 1] = source[at + 1] ^ b;
    output[offset + at + 2] = source[at + 2] ^ c;
    output[offset + at + 3] = source[at + 3] ^ d;
  }
  for (; at < length; at++) output[offset + at] = source[at] ^ key[at & 3];
}

export function unmask(buffer, key) {
  mask(buffer, key, buffer, 0, buffer.length);
}
