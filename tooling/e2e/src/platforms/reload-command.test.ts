import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { certificate } from '../../../../apps/server/src/transport/testing/certificates.ts';
import { JSON_TYPE } from '../testing/load.ts';
import { COMMAND, scratch, serve, start } from '../testing/processes.ts';

const reload = (args, env) => start([COMMAND, 'reload', ...args], { env }).ended;

async function serveFile(rest = '') {
  const file = join(scratch(), 'config.xml');
  const write = (sow) =>
    writeFileSync(
      file,
      `<AMPSConfig><Name>east</Name>${rest}<TransactionLog><Topic><Name>.*</Name>${JSON_TYPE}</Topic></TransactionLog><SOW>${sow}</SOW></AMPSConfig>`,
    );
  write('');
  return { write, server: await serve([file]) };
}

test("reload applies a changed file, and gives a bad one's problems with status 1", async () => {
  const { write, server } = await serveFile();
  write(`<Queue><Name>More</Name>${JSON_TYPE}</Queue>`);
  expect(await reload(['--admin', new URL(server.adminUrl).host])).toMatchObject({
    code: 0,
    stdout: `Reloaded the configuration of east at ${server.adminUrl}.\n`,
  });
  write(`<Queue><Name>Bad</Name>${JSON_TYPE}<LeasePeriod>soon</LeasePeriod></Queue>`);
  expect(await reload([], { MILLRACE_ADMIN_URL: server.adminUrl })).toEqual({
    code: 1,
    stdout: '',
    stderr: expect.stringMatching(/old one stands.*config\.xml:1.*LeasePeriod.*Fix:/s),
  });
  expect([await server.queue('More'), await server.queue('Bad')]).toEqual([expect.anything(), undefined]);

  const wrongPort = await reload(['--admin', new URL(server.url).host]);
  expect(wrongPort).toMatchObject({ code: 1, stderr: expect.stringContaining('is not the admin port') });
  expect((await reload(['--admin', server.url])).stderr).toContain('--admin takes one admin port');
});

test('with users, reload is for an admin only, and it works over TLS', async () => {
  const { Certificate, PrivateKey } = certificate('admin').elements;
  const user = (name, admin) => `<User><Name>${name}</Name><Password>pw</Password><Admin>${admin}</Admin></User>`;
  const { server } = await serveFile(
    `<Admin><Certificate>${Certificate}</Certificate><PrivateKey>${PrivateKey}</PrivateKey></Admin>` +
      `<Authentication>${user('root', true)}${user('web', false)}</Authentication>`,
  );
  const as = (...flags) =>
    reload(['--admin', server.adminUrl, '--ca', Certificate, ...flags], { MILLRACE_PASSWORD: 'pw' });
  expect(await as()).toMatchObject({ code: 1, stderr: expect.stringContaining('MILLRACE_USER') });
  expect(await as('--user', 'web')).toMatchObject({ code: 1, stderr: expect.stringContaining('<Admin>true</Admin>') });
  expect(server.process.stderr).not.toContain('reloaded');
  expect(await as('--user', 'root')).toMatchObject({ code: 0 });
});

test("neither a GET nor another site's page can cause a reload", async () => {
  const { write, server } = await serveFile();
  write(`<Queue><Name>More</Name>${JSON_TYPE}</Queue>`);
  const status = async (init) => (await fetch(`${server.adminUrl}/api/reload`, init)).status;
  expect([await status(), await status({ method: 'POST', headers: { origin: 'https://example.com' } })]).toEqual([
    405, 403,
  ]);
  expect(await server.queue('More')).toBeUndefined();
});
