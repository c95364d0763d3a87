import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { certificate } from '../../../../apps/server/src/transport/testing/certificates.ts';
import { startNats } from '../../../../packages/journal-jetstream/src/testing/start-nats.ts';
import { clientOf } from '../testing/load.ts';
import { COMMAND, FREE_PORTS, scratch, start } from '../testing/processes.ts';
import { NATS_SERVER } from './testing/nats-nodes.ts';

const SECRET = 'hunter2-p@ss/word';
const WRONG_SECRET = 'hunter2-mistaken';
const BY_PASSWORD = { authorization: { user: 'mill', password: SECRET } };
const BY_TOKEN = { authorization: { token: SECRET } };

/** Gives its `HOST:PORT`. */
async function natsWith(settings) {
  const nats = await startNats(settings);
  onTestFinished(nats.stop);
  return new URL(nats.url).host;
}

/** With `client`, it lets in only the holder of that certificate. */
async function startTlsNats(client) {
  const { Certificate, PrivateKey } = certificate('nats').elements;
  const verify = client && { verify: true, ca_file: client.Certificate };
  const address = await natsWith({ tls: { cert_file: Certificate, key_file: PrivateKey, timeout: 10, ...verify } });
  return { Servers: `tls://${address}`, CAFile: Certificate };
}

function launch(replication) {
  const cwd = scratch();
  const elements = Object.entries(replication).map(([name, text]) => `<${name}>${text}</${name}>`);
  writeFileSync(join(cwd, 'a.xml'), `<AMPSConfig><Replication>${elements.join('')}</Replication></AMPSConfig>`);
  const flags = ['--name', 'a', '--queue', 'Work', ...FREE_PORTS];
  return start([COMMAND, 'serve', 'a.xml', ...flags], { cwd });
}

const expectNoSecret = (text) => expect(text).not.toMatch(/hunter2|PRIVATE KEY/);

async function expectToServe(replication) {
  const instance = launch(replication);
  const [, url] = await instance.printed(/listening on (\S+)\n/);
  const client = await clientOf({ url });
  await client.publish('Work', {});
  const status = await client.status();
  expect(status).toMatchObject({ cluster: { leader: 'a' }, queues: [{ available: 1 }] });
  await client.close();
  const { stdout, stderr } = await instance.kill();
  expectNoSecret(stdout + stderr + JSON.stringify(status));
}

async function refusal(replication) {
  const { code, stdout, stderr } = await launch(replication).ended;
  expect(code).toBeGreaterThan(0);
  expectNoSecret(stdout + stderr);
  return stderr;
}

describe.skipIf(!NATS_SERVER)('an instance', () => {
  test('logs on to NATS with a user and password', async () => {
    await expectToServe({ Servers: `nats://${await natsWith(BY_PASSWORD)}`, User: 'mill', Password: SECRET });
  });

  test('logs on with the percent-encoded password of a URL', async () => {
    await expectToServe({ Servers: `nats://mill:${encodeURIComponent(SECRET)}@${await natsWith(BY_PASSWORD)}` });
  });

  test('logs on with a token', async () => {
    await expectToServe({ Servers: `nats://${await natsWith(BY_TOKEN)}`, Token: SECRET });
  });

  test('trusts a private authority', async () => {
    await expectToServe(await startTlsNats());
  });

  test('shows its client certificate', async () => {
    const client = certificate('instance').elements;
    await expectToServe({ ...(await startTlsNats(client)), ...client });
  });

  test('says that its password or token is wrong, and prints neither', async () => {
    const [byPassword, byToken] = await Promise.all([BY_PASSWORD, BY_TOKEN].map(natsWith));
    const errors = await Promise.all([
      refusal({ Servers: `nats://${byPassword}`, User: 'mill', Password: WRONG_SECRET }),
      refusal({ Servers: `nats://mill:${WRONG_SECRET}@${byPassword}` }),
      refusal({ Servers: `nats://${byToken}`, Token: WRONG_SECRET }),
    ]);
    for (const error of errors) expect(error).toMatch(/refused the credentials.*<Password>/);
  });

  test('says that NATS wants credentials when it has none', async () => {
    expect(await refusal({ Servers: `nats://${await natsWith(BY_TOKEN)}` })).toContain('requires credentials');
  });

  test('says that the authority is wrong', async () => {
    const CAFile = certificate('stranger').elements.Certificate;
    expect(await refusal({ ...(await startTlsNats()), CAFile })).toMatch(/is not trusted.*<CAFile>/);
  });

  test('names a CAFile that is missing', async () => {
    const CAFile = join(scratch(), 'absent.pem');
    expect(await refusal({ Servers: `tls://${await natsWith({})}`, CAFile })).toContain(`Cannot read ${CAFile}`);
  });

  test('says that its client certificate is missing or refused', async () => {
    const nats = await startTlsNats(certificate('instance').elements);
    const errors = await Promise.all([refusal(nats), refusal({ ...nats, ...certificate('stranger').elements })]);
    for (const error of errors) expect(error).toMatch(/client certificate.*<Certificate>/);
  });

  test("says that the server's certificate is for another host", async () => {
    const nats = await startTlsNats();
    const Servers = nats.Servers.replace('127.0.0.1', 'localhost');
    expect(await refusal({ ...nats, Servers })).toContain('is for another host');
  });

  test('never falls back from TLS to plain text', async () => {
    expect(await refusal({ Servers: `tls://${await natsWith({})}` })).toContain('does not offer TLS');
  });
});
