import { expect, test } from 'vitest';
import { serve } from '../testing/fixture.ts';
import { request } from '../transport/testing/requests.ts';
import { refuseHost } from './guard.ts';

const allowed = ['https://ops.example.com'];

test.each(['127.0.0.1:8085', '192.0.2.1', '[::1]:8085', 'LOCALHOST:1', 'mq.example:8085', 'ops.example.com'])(
  'the host %s passes',
  (host) => expect(refuseHost(host, 'mq.example', allowed)).toBeUndefined(),
);

test.each(['', 'evil.example', 'localhost.evil.example', '127.0.0.1.evil.example', 'evil.example@localhost'])(
  'the host "%s" is refused',
  (host) => expect(refuseHost(host, 'mq.example', allowed)).toContain('<AllowedOrigin>'),
);

test('Host is checked on every request, and Origin on writes', async () => {
  const { server } = await serve({ AllowedOrigin: allowed });
  const status = async (method, headers) =>
    (await request(`${server.adminUrl}/api/queues`, { method, headers })).status;
  expect(await status('GET', { host: 'evil.example' })).toBe(403);
  expect(await status('GET', { origin: 'http://evil.example' })).toBe(200);
  expect(await status('POST', { origin: 'http://evil.example' })).toBe(403);
  expect(await status('POST', { origin: 'http://evil.example', host: 'evil.example' })).toBe(403);
  expect(await status('POST', { origin: 'http://192.0.2.1:9', host: '192.0.2.1:8085' })).toBe(403);
  expect(await status('POST', { origin: 'http://192.0.2.1:8085', host: '192.0.2.1:8085' })).toBe(405);
  expect(await status('POST', { origin: allowed[0] })).toBe(405);
});

test('with authentication on, all but the probes needs the admin right, which a reload can take away', async () => {
  const users = (Admin) => ({ Authentication: { User: { Name: 'ops', Password: 'pä:ss', Admin } } });
  const fixture = await serve(users(true));
  const get = (path, auth) => request(fixture.server.adminUrl + path, { auth });
  for (const path of ['/healthz', '/readyz']) expect((await get(path)).status).toBe(200);
  const challenge = { status: 401, headers: { 'www-authenticate': expect.stringMatching(/^Basic /) } };
  for (const path of ['/', '/api/queues', '/missing']) expect(await get(path)).toMatchObject(challenge);
  expect(await get('/api/queues', 'ops:wrong')).toMatchObject(challenge);
  expect((await get('/api/queues', 'ops:pä:ss')).status).toBe(200);
  await fixture.reload(users(false));
  expect((await get('/api/queues', 'ops:pä:ss')).status).toBe(403);
});
