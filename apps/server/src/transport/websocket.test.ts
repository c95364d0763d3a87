import { expect, onTestFinished, test, vi } from 'vitest';
import { WebSocket } from 'ws';
import { serve } from '../testing/fixture.ts';
import { rawClient } from '../testing/raw-client.ts';
import { CLOSING_MS } from './client-socket.ts';
import { SPARE_SOCKETS } from './port.ts';
import { greet, request, silentSocket } from './testing/requests.ts';

test('a foreign page is refused with the fix, until a reload allows its origin', async () => {
  const fixture = await serve();
  const origin = 'https://app.example.com';
  const headers = { origin, connection: 'upgrade', upgrade: 'websocket' };
  const refusal = await request(fixture.url.replace('ws', 'http'), { headers });
  expect(refusal).toMatchObject({ status: 403, body: expect.stringContaining('<AllowedOrigin>') });
  expect(await greet(fixture.url, { origin: 'http://localhost:5173' })).toBe('welcome');
  await fixture.reload({ AllowedOrigin: origin });
  expect(await greet(fixture.url, { origin })).toBe('welcome');
});

test('a reloaded frame limit holds for new connections, and is named in an error and the close reason', async () => {
  const fixture = await serve();
  await fixture.reload({ Limits: { MaxMessageSize: '64KB', MaxFrameSize: '1MB' } });
  const client = await rawClient(fixture.url);
  const reason = new Promise((resolve) => client.socket.on('close', (_code, text) => resolve(String(text))));
  client.socket.send(Buffer.alloc(2 ** 20 + 1));
  expect(await client.closed).toBe(1009);
  expect(await reason).toContain('MaxFrameSize');
  expect(client.events).toContainEqual({ op: 'error', code: 'limit_exceeded', message: await reason });
});

test('sockets that never upgrade are bounded, and do not hold up a stop', async () => {
  const fixture = await serve({ Limits: { MaxConnections: 1, LogonTimeout: '10m' } });
  const held = [];
  while (held.length < 1 + SPARE_SOCKETS) held.push(await silentSocket(fixture.url));
  expect(await (await silentSocket(fixture.url)).closed).toBe('closed');
  expect(held.filter(({ socket }) => socket.destroyed)).toEqual([]);
  await fixture.stop();
  await Promise.all(held.map(({ closed }) => closed));
});

test('a closing socket whose peer never reads is destroyed, which frees its place', async () => {
  const fixture = await serve({ Limits: { MaxConnections: 1, LogonTimeout: '10m' } });
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => vi.useRealTimers());
  for (let i = 0; i < 1 + SPARE_SOCKETS; i++) {
    const socket = new WebSocket(fixture.url, 'other').on('error', () => {});
    onTestFinished(() => socket.terminate());
    await new Promise((resolve) => socket.on('open', () => resolve(socket.pause())));
  }
  await expect(greet(fixture.url)).rejects.toThrow();
  vi.advanceTimersByTime(CLOSING_MS);
  vi.useRealTimers();
  expect(await vi.waitFor(() => greet(fixture.url))).toBe('welcome');
});
