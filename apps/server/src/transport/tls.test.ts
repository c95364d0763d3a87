import { copyFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { serve } from '../testing/fixture.ts';
import { certificate } from './testing/certificates.ts';
import { greet, request, silentSocket } from './testing/requests.ts';

const secured = (elements) => ({
  Transports: { Transport: { Type: 'tcps', InetAddr: '127.0.0.1:0', ...elements } },
  Admin: { InetAddr: '127.0.0.1:0', ...elements },
});
const serveSecured = (config, options = {}) => serve(config, { listen: undefined, admin: undefined, ...options });

test('both kinds of port serve TLS 1.2 or later, and nothing else', async () => {
  const { elements, cert: ca } = certificate('server');
  const { url, server } = await serveSecured(secured(elements));
  expect([url, server.adminUrl].map((address) => new URL(address).protocol)).toEqual(['wss:', 'https:']);
  expect(await greet(url, { ca, maxVersion: 'TLSv1.2' })).toBe('welcome');
  expect((await request(`${server.adminUrl}/api/queues`, { ca })).status).toBe(200);
  const old = { ca, minVersion: 'TLSv1', maxVersion: 'TLSv1.1', ciphers: 'DEFAULT@SECLEVEL=0' };
  await expect(greet(url, old)).rejects.toThrow(/protocol version/);
  await expect(greet(url.replace('wss', 'ws'))).rejects.toThrow();
});

test('a reload can require client certificates, whose name reaches the authenticate function', async () => {
  const [{ elements, cert: ca }, worker, stranger] = ['server', 'worker', 'stranger'].map(certificate);
  const seen = [];
  const fixture = await serveSecured(secured(elements), { authenticate: (given) => seen.push(given) && 'someone' });
  expect(await greet(fixture.url, { ca })).toBe('welcome');
  await fixture.reload(secured({ ...elements, VerifyClient: true, CAFile: worker.elements.Certificate }));
  await expect(greet(fixture.url, { ca })).rejects.toThrow();
  await expect(greet(fixture.url, { ca, cert: stranger.cert, key: stranger.key })).rejects.toThrow();
  await expect(request(fixture.server.adminUrl, { ca })).rejects.toThrow();
  const shown = { ca, cert: worker.cert, key: worker.key };
  expect(await greet(fixture.url, shown)).toBe('welcome');
  expect((await request(`${fixture.server.adminUrl}/api/queues`, shown)).status).toBe(200);
  expect(seen).toMatchObject(
    [undefined, 'worker', 'worker'].map((name) => ({ host: '127.0.0.1', certificateName: name })),
  );
});

test('a reload reads renewed certificates, keeps the clients, and keeps the old ones if the new are broken', async () => {
  const [first, second] = ['first', 'second'].map(certificate);
  const fixture = await serveSecured(secured(first.elements));
  const client = await fixture.connect({ tls: { ca: first.cert } });
  for (const name in first.elements) copyFileSync(second.elements[name], first.elements[name]);
  await fixture.server.reload();
  await expect(greet(fixture.url, { ca: first.cert })).rejects.toThrow(/certificate/);
  await client.publish('Work', {});
  writeFileSync(first.elements.PrivateKey, first.key);
  await expect(fixture.server.reload()).rejects.toMatchObject({ code: 'bad_config' });
  expect(await greet(fixture.url, { ca: second.cert })).toBe('welcome');
  expect((await request(`${fixture.server.adminUrl}/api/queues`, { ca: second.cert })).status).toBe(200);
});

test('a socket that never finishes TLS is dropped, and one that logged on earlier is not', async () => {
  const { elements, cert: ca } = certificate('server');
  const fixture = await serveSecured({ ...secured(elements), Limits: { LogonTimeout: '1s' } });
  const client = await fixture.connect({ tls: { ca } });
  const drops = [];
  client.on('disconnected', (error) => drops.push(error));
  const silent = await Promise.all([fixture.url, fixture.server.adminUrl].map(silentSocket));
  await Promise.all(silent.map(({ closed }) => closed));
  await client.publish('Work', {});
  expect(drops).toEqual([]);
});
