import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:https';
import { inspect } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { WebSocketServer } from 'ws';
import { connect } from './index.ts';
import { scriptedServer } from './testing/scripted-server.ts';

test('credentials come from the URL, and options win', async () => {
  const server = await scriptedServer();
  const url = server.url.replace('//', '//ann:p%40ss@');
  await (await connect(url)).close();
  await (await connect(url, { password: 'other' })).close();
  expect(server.sent('hello')).toMatchObject([
    { user: 'ann', password: 'p@ss' },
    { user: 'ann', password: 'other' },
  ]);
});

test.each(['http://a:hunter2@127.0.0.1:1', 'ws://a:hunter2%@127.0.0.1:1', 'ws://a:hunter2#@127.0.0.1:1'])(
  'no error quotes %s',
  async (url) => {
    const error = await connect(url).catch((thrown) => thrown);
    expect(error.code).toBe('bad_request');
    expect(inspect(error)).not.toContain('hunter2');
  },
);

test.each(['too_many_connections', 'logon_timeout'])('%s is retried, and bad_credentials is final', async (code) => {
  const server = await scriptedServer();
  server.greeting = { op: 'error', code, message: 'No.' };
  const outcome = connect(server.url).catch((error) => error.code);
  await server.next('hello');
  server.greeting = { op: 'error', code: 'bad_credentials', message: 'No.' };
  expect(await outcome).toBe('bad_credentials');
});

test('an untrusted certificate, HTTP 403 and close code 1009 are final', async () => {
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -keyout -'.split(' ');
  const pem = execFileSync('openssl', request, { stdio: 'pipe' });
  const server = createServer({ cert: pem, key: pem }).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const verifyClient = ({ req }, done) => done(req.url === '/', 403);
  new WebSocketServer({ server, verifyClient }).on('connection', (socket) => socket.close(1009));
  const url = `wss://127.0.0.1:${server.address().port}`;
  const tls = { ca: pem, servername: 'test' };
  await expect(connect(url)).rejects.toMatchObject({ code: 'tls_failed' });
  await expect(connect(url, { tls: { ca: pem } })).rejects.toMatchObject({ code: 'tls_failed' });
  await expect(connect(`${url}/closed`, { tls })).rejects.toThrow(/HTTP 403/);
  await expect(connect(url, { tls })).rejects.toThrow(/MaxFrameSize/);
  await expect(connect(url.replace('wss', 'ws'), { tls })).rejects.toThrow(/has no TLS/);
});
