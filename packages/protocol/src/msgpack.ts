import { type Options, Packr } from 'msgpackr';

// Left to its defaults, msgpackr writes private extensions that other languages cannot read.
const packr = new Packr({
  useRecords: false,
  variableMapSize: true,
  encodeUndefinedAsNil: true,
  skipValues: [undefined],
  mapsAsObjects: true,
  int64AsType: 'number',
  structuredClone: false,
} as Options);

/** Encodes plain MessagePack, leaving out undefined fields. The result may share its buffer with earlier results. */
export function pack(value: unknown): Uint8Array {
  return packr.pack(value);
}

/** Decodes one value. Binary fields are views of `bytes`. */
export function unpack(bytes: Uint8Array): unknown {
  return packr.unpack(bytes);
}

/** Decodes values that stand end to end. */
export function unpackAll(bytes: Uint8Array): unknown[] {
  return bytes.length === 0 ? [] : packr.unpackMultiple(bytes);
}
