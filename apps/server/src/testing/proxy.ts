import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { onTestFinished } from 'vitest';

/** A TCP relay on loopback, which can swallow the traffic of its current connections or cut them. */
export async function proxyTo(url) {
  const pairs = new Set();
  const server = createServer((near) => {
    const far = connect(Number(new URL(url).port), '127.0.0.1');
    const pair = { near, far, up: true, down: true };
    pairs.add(pair);
    near.on('data', (bytes) => pair.up && far.write(bytes));
    far.on('data', (bytes) => pair.down && near.write(bytes));
    near.on('error', () => {}).on('close', () => pair.up && far.destroy());
    far.on('error', () => {}).on('close', () => (pair.up || pair.down) && near.destroy());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const cut = () => {
    for (const { near, far } of pairs) for (const socket of [near, far]) socket.destroy();
  };
  onTestFinished(() => {
    cut();
    server.close();
  });
  return {
    url: `ws://127.0.0.1:${server.address().port}`,
    cut,
    /** `{ down: false }` swallows what the server sends, and `{ up: false }` what the client does. */
    pass(directions) {
      for (const pair of pairs) Object.assign(pair, directions);
    },
  };
}
