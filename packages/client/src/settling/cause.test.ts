import { runInNewContext } from 'node:vm';
import { ERROR_LENGTH_MAX, STACK_LENGTH_MAX } from '@millrace/protocol';
import { expect, test } from 'vitest';
import { currentServer, leased, nextEvent } from '../testing/scripted-server.ts';
import { causeOf } from './cause.ts';

const circular = { id: 1n };
circular.self = circular;
const ownCause = new Error('loop');
ownCause.cause = ownCause;
const refuse = () => {
  throw new Error('hostile');
};
const revoked = Proxy.revocable({}, {});
revoked.revoke();
const endless = (n) => ({
  message: `link ${n}`,
  get cause() {
    return endless(n + 1);
  },
});

test.each([
  ['a plain object', { status: 402, message: 'card declined' }, 'card declined (status 402)'],
  ['an object with no message', { code: 'E_CARD', id: 7 }, '{"code":"E_CARD","id":7}'],
  ['an error with a code', Object.assign(new Error('ENOENT: gone'), { code: 'ENOENT' }), 'ENOENT: gone'],
  ['an error of another realm', runInNewContext('new TypeError("far")'), 'far'],
  ['an empty message', Object.assign(new RangeError(), { code: 5 }), 'RangeError (code 5)'],
  ['a chain', new Error('fetch failed', { cause: new Error('refused') }), 'fetch failed: refused'],
  ['a cause that is quoted', new Error('failed: refused', { cause: new Error('refused') }), 'failed: refused'],
  ['an aggregate', new AggregateError([new Error('one'), 'two']), 'AggregateError: one; two'],
  ['a response', new Response('', { status: 503 }), 'A value of type Response was thrown, with status 503.'],
  ['a string', 'no', 'no'],
  ['an empty string', '', 'An empty string was thrown.'],
  ['null', null, 'null was thrown.'],
  ['a symbol', Symbol('s'), 'Symbol(s)'],
  ['no prototype', Object.assign(Object.create(null), { a: 1 }), '{"a":1}'],
  ['a circle', circular, '{"id":"1","self":"[circular]"}'],
  ['its own cause', ownCause, 'loop'],
  ['an endless chain', endless(1), [1, 2, 3, 4, 5, 6, 7, 8].map((n) => `link ${n}`).join(': ')],
])('%s gives a reason', (_, thrown, reason) => {
  expect(causeOf(thrown).error).toBe(reason);
});

test('a value that throws when it is read still gives a reason', () => {
  for (const thrown of [new Proxy({}, { get: refuse, ownKeys: refuse }), revoked.proxy]) {
    expect(causeOf(thrown)).toEqual({ error: 'A value of type Object was thrown, with no message.' });
  }
});

test('the stack includes the causes, and both texts are cut', () => {
  expect(causeOf(new Error('a', { cause: new Error('b') })).stack).toMatch(/^Error: a\n.*\nCaused by: Error: b\n/s);
  const { error, stack } = causeOf(new Error('x'.repeat(20_000)));
  expect([error.length, stack.length]).toEqual([ERROR_LENGTH_MAX, STACK_LENGTH_MAX]);
});

test('a cause gives way to a small frame limit', async () => {
  const { server, client } = await currentServer();
  server.welcome.frameBytesMax = 1024;
  const handler = () => Promise.reject(new Error('é'.repeat(5000)));
  server.drop();
  await nextEvent(client, 'connected');
  await server.accept(client.consume('Jobs', handler, { onError() {} }), { maxBacklog: 1 });
  server.send(leased([1]));
  expect((await server.next('cancel')).error).toMatch(/^é+$/);
  expect(Math.max(...server.frameSizes)).toBeLessThanOrEqual(1024);
});
