import { expect, test } from 'vitest';
import { decodeFrame, encodeFrame } from './frame.ts';

test('a frame is plain MessagePack, with no field that is undefined', () => {
  const frame = encodeFrame([{ op: 'ok', id: 7, count: undefined }]);
  expect(Buffer.from(frame).toString('hex')).toBe('9182a26f70a26f6ba2696407');
});

test('a 64-bit integer from another encoder reads as a number', () => {
  const frame = Buffer.from('9182a26f70a26f6ba26964cf0000010000000000', 'hex');
  expect(decodeFrame(frame)).toEqual([{ op: 'ok', id: 2 ** 40 }]);
});

test.each(['', '91', '01', '9101', '9180', '90ff'])('the bytes %j are refused', (hex) => {
  expect(() => decodeFrame(Buffer.from(hex, 'hex'))).toThrow(expect.objectContaining({ code: 'bad_frame' }));
});
