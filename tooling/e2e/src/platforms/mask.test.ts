import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createConnection, createServer } from 'node:net';
import { connect } from '@millrace/client';
import { expect, onTestFinished, test } from 'vitest';
import { mask, unmask } from '../../../build/word-mask.js';
import { times } from '../testing/load.ts';
import { serve } from '../testing/processes.ts';

test('masking by words equals masking by bytes, at any length and alignment', () => {
  // Words are used only from 1,024 bytes on.
  for (const length of [0, 1000].flatMap((first) => times(70, (more) => first + more))) {
    for (const offset of [0, 1, 6, 14]) {
      const [source, key] = [randomBytes(length + 3).subarray(3), randomBytes(4)];
      const output = Buffer.alloc(offset + length + 1);
      mask(source, key, output, offset, length);
      const expected = source.map((byte, index) => byte ^ key[index % 4]);
      expect(output).toEqual(Buffer.concat([Buffer.alloc(offset), expected, Buffer.alloc(1)]));
      unmask(expected, key);
      expect(expected).toEqual(source);
    }
  }
});

test("each of the SDK's frames has a mask of its own", async () => {
  const server = await serve();
  const sent = [];
  const tap = createServer((socket) => {
    const onward = createConnection(new URL(server.url).port, '127.0.0.1');
    for (const end of [socket, onward]) end.on('error', () => {});
    socket
      .on('data', (chunk) => sent.push(chunk))
      .pipe(onward)
      .pipe(socket);
  }).listen(0, '127.0.0.1');
  onTestFinished(() => void tap.close());
  await once(tap, 'listening');
  const client = await connect(`ws://127.0.0.1:${tap.address().port}`);
  for (let n = 0; n < 5; n++) await client.publish('Work', 'in the clear'.repeat(20));
  await client.close();

  const bytes = Buffer.concat(sent);
  const masks = [];
  for (let at = bytes.indexOf('\r\n\r\n') + 4; at < bytes.length; ) {
    const short = bytes[at + 1] & 0x7f;
    const maskAt = at + (short === 126 ? 4 : 2);
    masks.push(bytes.readUInt32BE(maskAt));
    at = maskAt + 4 + (short === 126 ? bytes.readUInt16BE(at + 2) : short);
  }
  expect(new Set(masks).size).toBeGreaterThan(5);
  expect(bytes.includes('in the clear')).toBe(false);
});
