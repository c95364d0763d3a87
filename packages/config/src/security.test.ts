import { expect, test } from 'vitest';
import { certificate } from '../../../apps/server/src/transport/testing/certificates.ts';
import { loadSettings } from './index.ts';
import { config, load, refusals, tag, transport } from './testing/config-files.ts';

const user = (...content) => tag('Authentication', tag('User', tag('Name', 'ann'), ...content));
const password = tag('Password', 'hunter2');
const limits = (name, text) => tag('Limits', tag(name, text));
const port = tag('InetAddr', 9100);

test('each topic of a grant takes its filter', () => {
  const read = tag('Read', tag('Topic', 'A'), tag('Topic', 'B.*'), tag('Filter', '/x = 1'));
  expect(load(config(user(password, read, tag('Admin', 'true')))).users).toEqual([
    {
      name: 'ann',
      password: { kind: 'plain', text: 'hunter2' },
      write: [],
      manage: [],
      admin: true,
      read: [
        { topic: { text: 'A', regex: false }, filter: '/x = 1' },
        { topic: { text: 'B.*', regex: true }, filter: '/x = 1' },
      ],
    },
  ]);
});

test.each([
  [tag('Authentication'), /unprotected/],
  [user(password) + tag('Authentication', tag('Module', 'ldap')), /module ldap/],
  [transport(port, user(password)), /unprotected/],
  [tag('User', password), /Move it into <Authentication>/],
  [user(), /no password/],
  [user(password) + user(password), /defined already/],
  [user(password, tag('Read')), /<Topic> is missing/],
  [transport(port, tag('VerifyClient', 'true')), /plain tcp/],
  [tag('AllowedOrigin', '*'), /not the origin/],
  [limits('MaxFrameSize', '16MB'), /64KB more/],
  [limits('MaxMessageSize', '257MB'), /too large/],
  [limits('MaxBodyDepth', 513), /too large/],
  [limits('MaxExpressionDepth', 513), /too large/],
  [limits('MaxTopicLength', 1025), /too large/],
])('%s is refused', (xml, expected) => {
  expect(refusals(config(xml))).toEqual([expect.stringMatching(expected)]);
});

test.each([
  tag('PasswordHash', 'hunter2'),
  tag('Pasword', 'a<hunter2>'),
  tag('Password', 'a</hunter2>'),
  tag('Password', 'a<hunter2/>'),
  tag('Password', 'a&hunter2;'),
  tag('Password', `a\${hunter2`),
  tag('Password', `a\${hunter2}`),
  'hunter2',
  password + password,
])('no error quotes the password in %s', (xml) => {
  expect(refusals(config(user(xml))).join()).not.toContain('hunter2');
});

test('with authentication a bare port means every interface, and warns of no TLS', () => {
  const expected = { transports: [{ host: '0.0.0.0' }], notices: [expect.stringMatching(/no TLS/)] };
  expect(load(config(user(password), transport(port)))).toMatchObject(expected);
  expect(loadSettings({ listen: '9100' }, {}, { externalAuthentication: true })).toMatchObject(expected);
});

test('flags keep the TLS of the file, whose key must be there and match', () => {
  const { Certificate: cert, PrivateKey: key } = certificate('server').elements;
  const otherKey = certificate('other').elements.PrivateKey;
  const files = (keyFile) =>
    tag('Certificate', cert) + tag('PrivateKey', keyFile) + tag('VerifyClient', 'true') + tag('CAFile', cert);
  const xml = config(
    transport(tag('InetAddr', 1)),
    transport(port, tag('Type', 'tcps'), files(key)),
    tag('Admin', files(key)),
  );
  const tls = { certificateFile: cert, privateKeyFile: key, clientAuthorityFile: cert };
  expect(load(xml, { listen: '0', admin: '0' })).toMatchObject({ transports: [{ tls }], admin: { tls } });
  expect(refusals(config(tag('Admin', files(otherKey))))).toEqual([expect.stringMatching(/does not match/)]);
  expect(refusals(config(tag('Admin', files(`${key}.gone`))))).toEqual([expect.stringMatching(/no such file/)]);
});

test('origins are normalised, and the frame grows to fit the message', () => {
  const xml = config(
    tag('Admin', tag('AllowedOrigin', 'HTTPS://App.example.com:443/x')),
    limits('MaxMessageSize', '256MB'),
  );
  expect(load(xml)).toMatchObject({
    allowedOrigins: ['https://app.example.com'],
    limits: { frameBytes: 2 ** 28 + 2 ** 16 },
  });
});
