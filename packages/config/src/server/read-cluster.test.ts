import { hostname } from 'node:os';
import { expect, test } from 'vitest';
import { config, journaled, load, refusals, tag, typed, view } from '../testing/config-files.ts';

const cluster = 'nats://127.0.0.1:4222';
const replication = (...content) => tag('Replication', ...content);
const servers = tag('Servers', cluster);
const destination = (...content) => tag('Destination', tag('Topic', ...content));

test('URLs give the servers and their credentials, and the name comes from the host and port', () => {
  const settings = load(config(replication(tag('Servers', 'nats://u:p%2Cw@a:1, b'))));
  const expected = { servers: ['nats://a:1', 'nats://b:4222'], stream: 'MILLRACE', user: 'u', password: 'p,w' };
  expect(settings.cluster).toEqual(expected);
  expect(settings.name).toBe(`${hostname()}:9007`);
  expect(refusals(config(), { cluster, listen: '0' })).toEqual([expect.stringContaining('--name')]);
});

test("the flag replaces the file's servers, and keeps its stream, credentials and TLS", () => {
  const xml = config(replication(tag('Servers', 'tls://a'), tag('Stream', 'S'), tag('Token', 't')));
  expect(load(xml, { cluster }).cluster).toEqual({ servers: [cluster], stream: 'S', token: 't', tls: {} });
});

test('StreamSize gives the size of the stream', () => {
  expect(load(config(replication(servers, tag('StreamSize', '64MB')))).cluster.streamBytesMax).toBe(64 * 2 ** 20);
});

test.each([
  [servers + tag('StreamSize', '10KB'), /too small/],
  ['', /Replication.*--cluster/],
  [tag('Servers', 'http://u:hush@a'), /Address 1 is not/],
  [tag('Servers', 'nats://u:12,hush@a'), /Address 2 is not/],
  [tag('Servers', 'nats://hush@a,nats://other@b'), /different credentials/],
  [servers + tag('Password', 'hush'), /go together/],
  [servers + tag('Token', 'hush\nhush'), /line break/],
  [servers + tag('Token', 'a$', '{hush'), /variable reference/],
  [tag('Servers', 'nats://hush@a') + tag('Token', 'hush'), /only one/],
  [servers + tag('Stream', 'a.b'), /cannot name a stream/],
  [servers + tag('CredentialsFile', 'absent.creds'), /Cannot read/],
  [servers + destination(typed('Other')), /leaves out .* Work/],
  [servers + destination(typed('Work', 'xml')), /leaves out .* Work/],
  [servers + destination(typed('.*'), tag('Filter', '/a = 1')), /filters .* Work/],
])('a refusal names its cause and no secret: %s', (content, expected) => {
  const found = refusals(config(journaled('Work'), replication(content)));
  expect(found).toEqual([expect.stringMatching(expected)]);
  expect(found[0]).not.toContain('hush');
});

test('destinations that cover the journal draw one notice', () => {
  const xml = config(journaled('^W'), replication(destination(typed('.*')), destination(typed('^W'))));
  expect(load(xml, { cluster }).notices).toEqual([expect.stringContaining('<Destination>')]);
});

test('a view over a LocalQueue is refused only in a cluster', () => {
  const xml = config(journaled('Q'), tag('SOW', tag('LocalQueue', typed('Q'))), view('V', 'Q'));
  expect(load(xml).views).toHaveLength(1);
  expect(refusals(xml, { cluster })).toEqual([expect.stringContaining('LocalQueue Q')]);
});
