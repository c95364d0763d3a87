import { resolve } from 'node:path';
import { DEFAULT_LIMITS } from '@millrace/base';
import { expect, test } from 'vitest';
import { loadSettings } from './index.ts';
import { config, journaled, load, problemsOf, queue, refusals, tag, transport, typed } from './testing/config-files.ts';

const at = (address) => tag('InetAddr', address);

test('with no file and no flags the server stays on loopback', () => {
  expect(loadSettings({})).toEqual({
    name: 'millrace',
    cluster: null,
    transports: [{ name: 'default', protocol: 'millrace', host: '127.0.0.1', port: 9007, tls: null }],
    admin: { host: '127.0.0.1', port: 8085, tls: null },
    users: null,
    allowedOrigins: [],
    limits: DEFAULT_LIMITS,
    journal: {
      directory: resolve('millrace-data'),
      duplicateWindowMs: 120_000,
      segmentBytes: 64 * 1024 * 1024,
      retentionMs: 7 * 24 * 3600 * 1000,
      sizeBytesMax: null,
      topics: [],
    },
    queues: [],
    sowTopics: [],
    views: [],
    notices: [],
  });
});

test('a queue from a flag is journaled under its exact name', () => {
  const { queues, journal } = loadSettings({ queues: ['jobs(*', 'jobs(*'] });
  const pattern = { text: 'jobs(*', regex: false };
  expect(queues).toMatchObject([{ underlyingTopic: pattern, leaseMs: 30_000, maxPerSubscriptionBacklog: 10_000 }]);
  expect(journal.topics).toEqual([{ pattern, messageType: 'json' }]);
});

test('a flag never silently redefines a queue of the file', () => {
  expect(refusals(config(queue('Q')), { queues: ['Q'] })).toEqual([
    expect.stringMatching(/--queue: .*defined already/),
  ]);
});

test.each([
  [{ name: 'Q', messageType: 'jsno' }, /^messageType: "jsno" is not a message type/],
  [{ leaseMs: 5 }, /^name: It must be a string/],
])('the queue option %j is refused by its field', (option, message) => {
  expect(problemsOf(() => loadSettings({ queues: [option] }))).toMatchObject([
    { message: expect.stringMatching(message) },
  ]);
});

test('flags override the file', () => {
  const directory = tag('TransactionLog', tag('JournalDirectory', 'a'));
  const xml = config(tag('Name', 'a'), transport(at(1)), transport(at(1)), tag('Admin', at(3)), directory);
  expect(load(xml, { name: 'b', listen: '0', admin: '[::1]:0', data: 'b' })).toMatchObject({
    name: 'b',
    transports: [{ host: '127.0.0.1', port: 0 }],
    admin: { host: '::1', port: 0 },
    journal: { directory: resolve('b') },
  });
});

test('a bad flag is named', () => {
  const problems = problemsOf(() => loadSettings({ listen: 'x', admin: '70000', data: '', queues: [' '] }));
  expect(problems.map((problem) => problem.element)).toEqual(['--data', '--listen', '--admin', '--queue']);
});

test.each([
  ['9100', '127.0.0.1', 0],
  ['LocalHost:9100', '127.0.0.1', 0],
  ['[::1]:9100', '::1', 0],
  ['0.0.0.0:9100', '0.0.0.0', 1],
  ['[::]:9100', '::', 1],
])('the address %s means %s, with %i warnings', (address, host, warnings) => {
  const { transports, notices } = load(config(transport(at(address), tag('MessageType', 'bson'))));
  expect(transports).toMatchObject([{ host, port: 9100 }]);
  expect(notices).toEqual(Array(warnings).fill(expect.stringContaining('no authentication')));
});

test.each(['::1:9007', 'ws://localhost:9007', 'localhost', '300.1.1.1:1', '[x]:1', '-1'])(
  '%s is no address',
  (text) => {
    expect(refusals(config(transport(at(text))))).toEqual([expect.stringContaining('not an address')]);
  },
);

test('two listeners cannot share a port', () => {
  expect(refusals(config(transport(at(1)), transport(at('[::1]:1'))))).toEqual([expect.stringMatching(/^2 .*Port 1 /)]);
  expect(refusals(config(transport(at(8085))))).toEqual([expect.stringMatching(/^1 InetAddr: .*default admin/)]);
});

test.each([
  [tag('Authentication', tag('Module', 'ldap')), /module ldap/],
  [tag('Admin', tag('entitlement')), /unprotected/],
  [tag('Actions', tag('Action', tag('Authenticator'))), /unprotected/],
  [tag('Authentcation'), /Did you mean <Authentication>/],
  [tag('Admin', tag('Ciphers', 'HIGH')), /not supported/],
  [transport(at(1), tag('Type', 'TCPS')), /TLS/],
  [tag('Replication', tag('Destination')), /Replication.*--cluster/],
  [tag('Logging', tag('Replication')), /Move it into <AMPSConfig>/],
])('protection that cannot be given stops the start, whatever the flags: %s', (xml, expected) => {
  expect(refusals(config(xml), { listen: '0', admin: '0' })).toEqual([expect.stringMatching(expected)]);
});

test('a replication transport is not served, and says so', () => {
  const { transports, notices } = load(config(transport(at(1)), transport(at(2), tag('Type', 'amps-replication'))));
  expect(transports).toMatchObject([{ port: 1 }]);
  expect(notices).toEqual([expect.stringMatching(/:2: <Transport>: .*not served/)]);
});

test('every problem is reported at once, in the order of the file', () => {
  const xml = config(
    queue('Q', tag('Expiration', '1')),
    tag('TransactionLog', tag('Retention', '1')),
    '<Replication/>',
  );
  expect(refusals(xml).map((problem) => problem.split(':')[0])).toEqual([
    '1 Expiration',
    '1 Queue',
    '2 Retention',
    '3 Replication',
  ]);
  expect(() => load(xml)).toThrow(expect.objectContaining({ code: 'bad_config' }));
  expect(() => load(xml)).toThrow(/main.xml:2:28: <Retention>: .*\n {2}Fix: /);
});

test.each([
  ['JournalSize', '10MB', 10 * 2 ** 20],
  ['MinJournalSize', '1g', 2 ** 30],
  ['JournalSize', '1.5 KiB', 1536],
  ['JournalSize', '4096', 4096],
])('%s reads %s', (name, text, bytes) => {
  expect(load(config(tag('TransactionLog', tag(name, text)))).journal.segmentBytes).toBe(bytes);
});

test.each(['0MB', '100', '1tb', '10 pages'])('a journal size of %s is refused', (text) => {
  expect(refusals(config(tag('TransactionLog', tag('JournalSize', text))))).toHaveLength(1);
});

test('what means nothing here gets one notice', () => {
  const slab = tag('SlabSize', '1MB');
  const sow = tag('SOW', tag('Queue', typed('B', 'bson')));
  const { notices, queues } = load(config(journaled('.*'), queue('A', slab), queue('C', slab), sow, '<Novelty/>'));
  expect(queues).toHaveLength(2);
  expect(notices).toEqual([
    expect.stringMatching(/:5: <Novelty>: Ignored/),
    expect.stringMatching(/B has the message type bson/),
    expect.stringMatching(/:2: <SlabSize>: Ignored/),
  ]);
});

test('settings written as attributes or bare text are refused, not dropped', () => {
  expect(refusals(config('<Admin port="1"/>', '<Transports>9007</Transports>'))).toEqual([
    expect.stringMatching(/^1 Admin: .*attributes/),
    expect.stringMatching(/^2 Transports: .*"9007"/),
  ]);
});

test('DuplicateWindow is an interval', () => {
  expect(load(config(tag('TransactionLog', tag('DuplicateWindow', '1h')))).journal.duplicateWindowMs).toBe(3_600_000);
});
