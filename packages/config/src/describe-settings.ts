import { DROP_REASONS } from '@millrace/base';
import {
  type DeadLetterSettings,
  describePattern,
  formatInterval,
  formatSize,
  type GrantSettings,
  type QueueSettings,
  SETTING_ROWS,
  type SowTopicSettings,
  settingValues,
  type UserSettings,
  type ViewSettings,
} from '@millrace/catalog';
import { formatAddress } from './server/address.ts';
import { describeLimits } from './server/read-limits.ts';
import type { NatsSettings, Settings, TlsSettings } from './settings.ts';

type Row = [label: string, value: string | number];

/** The effective settings, for a person to read. Labels are the names of the elements that set them. */
export function describeSettings(settings: Settings): string {
  const { name, transports, admin, journal, sowTopics, views, queues, notices } = settings;
  const blocks = [
    block(`Instance ${name}`, [
      ...transports.flatMap((transport): Row[] => [
        [
          'Transport',
          `${transport.protocol === 'stomp' ? 'stomp' : 'ws'}${transport.tls ? 's' : ''}://${formatAddress(transport)} (${transport.name})`,
        ],
        ...tlsRows(transport.tls),
      ]),
      ['Admin', `${admin.tls ? 'https' : 'http'}://${formatAddress(admin)}`],
      ...tlsRows(admin.tls),
      ['Authentication', settings.users ? 'on' : 'off'],
      ...rowEach('AllowedOrigin', settings.allowedOrigins),
    ]),
    ...(settings.users ?? []).map(describeUser),
    ...(settings.cluster ? [describeCluster(settings.cluster)] : []),
    block('Limits', describeLimits(settings.limits)),
    block('TransactionLog', [
      ['JournalDirectory', journal.directory],
      ['JournalSize', formatSize(journal.segmentBytes)],
      ['Retention', journal.retentionMs === null ? 'forever' : formatInterval(journal.retentionMs)],
      ['MaxSize', journal.sizeBytesMax === null ? 'unlimited' : formatSize(journal.sizeBytesMax)],
      ['DuplicateWindow', formatInterval(journal.duplicateWindowMs)],
      ...journal.topics.map(
        ({ pattern, messageType }): Row => ['Topic', `${describePattern(pattern)}, ${messageType}`],
      ),
    ]),
    ...sowTopics.map(describeSowTopic),
    ...views.map(describeView),
    ...queues.map(describeQueue),
  ];
  if (notices.length > 0) blocks.push(['Notices', ...notices].join('\n  '));
  return blocks.join('\n\n');
}

function tlsRows(tls: TlsSettings | null): Row[] {
  if (!tls) return [];
  return [
    ['  Certificate', tls.certificateFile],
    ['  PrivateKey', tls.privateKeyFile],
    ['  VerifyClient', tls.clientAuthorityFile === null ? 'false' : `true, by ${tls.clientAuthorityFile}`],
  ];
}

function describeCluster(cluster: NatsSettings): string {
  const { servers, stream, streamBytesMax, user, password, token, credentialsFile, tls } = cluster;
  const rows = Object.entries({
    Servers: servers.join(', '),
    Stream: stream,
    StreamSize: streamBytesMax && formatSize(streamBytesMax),
    User: user,
    Password: password && '(hidden)',
    Token: token && '(hidden)',
    CredentialsFile: credentialsFile,
    TLS: tls ? 'required' : undefined,
    CAFile: tls?.caFile,
    Certificate: tls?.certFile,
    PrivateKey: tls?.keyFile,
  });
  return block(
    'Replication',
    rows.filter((row): row is [string, string] => row[1] !== undefined),
  );
}

function describeUser({ name, password, read, write, manage, admin }: UserSettings): string {
  return block(`User ${name}`, [
    [password.kind === 'hash' ? 'PasswordHash' : 'Password', '(hidden)'],
    ...rowEach('Read', read.map(describeGrant)),
    ...rowEach('Write', write.map(describeGrant)),
    ...rowEach('Manage', manage.map(describeGrant)),
    ['Admin', String(admin)],
  ]);
}

function describeGrant({ topic, filter }: GrantSettings): string {
  return `${describePattern(topic)}${filter === null ? '' : `, where ${filter}`}`;
}

function describeSowTopic({
  name,
  messageType,
  pattern,
  keys,
  preprocessing,
  expiration,
  durability,
}: SowTopicSettings): string {
  return block(`Topic ${name}`, [
    ['MessageType', messageType],
    ...rowEach('Pattern', pattern ? [pattern.text] : []),
    ...rowEach('  but not', pattern?.except.map(describePattern) ?? []),
    ...rowEach('Key', keys.length > 0 ? keys : ['none: each publisher gives a sowKey']),
    ...rowEach('Preprocessing', preprocessing),
    ['Expiration', typeof expiration === 'number' ? formatInterval(expiration) : expiration],
    ['Durability', durability],
  ]);
}

function describeView(view: ViewSettings): string {
  const sources = view.sources.map(({ name, messageType }) => `${name}, ${messageType}`);
  return block(`View ${view.name}`, [
    ['MessageType', view.messageType],
    ...rowEach('UnderlyingTopic', sources),
    ...rowEach('Join', view.joins),
    ...rowEach('Projection', view.projection),
    ...rowEach('Grouping', view.grouping),
    ['Filter', view.filter ?? 'none'],
  ]);
}

function rowEach(label: string, values: string[]): Row[] {
  return values.map((value) => [label, value]);
}

function describeQueue(queue: QueueSettings): string {
  const values = settingValues(queue);
  return block(`${queue.local ? 'LocalQueue' : 'Queue'} ${queue.name}`, [
    ['MessageType', queue.messageType],
    ...SETTING_ROWS.flatMap(([key, { element, kind, none }]): Row[] => {
      if (values[key] === null) return [[element, none!]];
      if (key === 'deadLetterTopic') return rowEach(element, queue.deadLetters.map(describeDeadLetter));
      return [[element, kind.format(values[key])]];
    }),
    ['DeferredAckExpiration', formatInterval(queue.deferredAckExpirationMs)],
  ]);
}

function describeDeadLetter({ topic, messageType, template, reasons }: DeadLetterSettings): string {
  const when = reasons.length < DROP_REASONS.length ? `, on ${reasons.join(' or ')}` : '';
  return `${topic}, ${messageType}${when}${template === null ? '' : `, as ${template}`}`;
}

function block(title: string, rows: Row[]): string {
  return [
    title,
    ...rows.map(([label, value]) => `${label.padEnd(26)} ${String(value).replace(/\s*\n\s*/g, ' ')}`),
  ].join('\n  ');
}
