import { formatAddress } from './address.ts';
import { formatInterval, formatSize } from './quantities.ts';
import type { QueueSettings, Settings, TopicPattern } from './settings.ts';

type Row = [label: string, value: string | number];

/** The effective settings, for a person to read. Labels are the names of the elements that set them. */
export function describeSettings({ name, transports, admin, journal, queues, notices }: Settings): string {
  const blocks = [
    block(`Instance ${name}`, [
      ...transports.map((transport): Row => ['Transport', `ws://${formatAddress(transport)} (${transport.name})`]),
      ['Admin', `http://${formatAddress(admin)}`],
    ]),
    block('TransactionLog', [
      ['JournalDirectory', journal.directory],
      ['JournalSize', formatSize(journal.segmentBytes)],
      ...journal.topics.map(
        ({ pattern, messageType }): Row => ['Topic', `${describePattern(pattern)}, ${messageType}`],
      ),
    ]),
    ...queues.map(describeQueue),
  ];
  if (notices.length > 0) blocks.push(['Notices', ...notices].join('\n  '));
  return blocks.join('\n\n');
}

function describeQueue(queue: QueueSettings): string {
  return block(`${queue.local ? 'LocalQueue' : 'Queue'} ${queue.name}`, [
    ['MessageType', queue.messageType],
    ['UnderlyingTopic', describePattern(queue.underlyingTopic)],
    ['DefaultPublishTarget', queue.defaultPublishTarget],
    ['Semantics', queue.semantics],
    ['LeasePeriod', queue.leaseMs === null ? 'none' : formatInterval(queue.leaseMs)],
    ['MaxBacklog', queue.maxBacklog ?? 'unlimited'],
    ['MaxPerSubscriptionBacklog', queue.maxPerSubscriptionBacklog],
    ['FairnessModel', queue.fairnessModel],
    ['Leasing', queue.leasing],
    ['Expiration', queue.expirationMs === null ? 'never' : formatInterval(queue.expirationMs)],
    ['RecoveryPoint', queue.recoveryPoint],
    ['DeferredAckExpiration', formatInterval(queue.deferredAckExpirationMs)],
  ]);
}

function describePattern({ text, regex }: TopicPattern): string {
  return regex ? `${text} (regex)` : text;
}

function block(title: string, rows: Row[]): string {
  return [title, ...rows.map(([label, value]) => `${label.padEnd(26)} ${value}`)].join('\n  ');
}
