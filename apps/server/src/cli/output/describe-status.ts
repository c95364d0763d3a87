import type { ClusterStatus, QueueStatus, Status, TableStatus } from '@millrace/protocol';
import { counted } from './counted.ts';
import { escapeControls } from './escape-controls.ts';
import { NONE, table } from './table.ts';

type Column = [title: string, read: (queue: QueueStatus) => string | number];

const STATES = ['paused', 'throttled', 'retired', 'filling'] as const;

const COLUMNS: Column[] = [
  ['QUEUE', (queue) => queue.name],
  ['TYPE', (queue) => queue.messageType],
  ['AVAILABLE', (queue) => queue.available],
  ['LEASED', (queue) => queue.leased],
  ['DELAYED', (queue) => queue.delayed],
  ['SUBSCRIPTIONS', (queue) => queue.subscriptions],
  ['DEAD', (queue) => (queue.deadLetterTopics.length === 0 ? NONE : queue.dead)],
  ['OLDEST', (queue) => (queue.oldestAgeMs === null ? NONE : describeAge(queue.oldestAgeMs))],
];

/** Each is shown only if some queue has something to say in it. */
const OCCASIONAL_COLUMNS: Column[] = [
  ['BLOCKED', (queue) => queue.blocked ?? 0],
  ['KEYS', (queue) => describeKeys(queue)],
  ['RESULTS', (queue) => queue.results ?? 0],
  ['DEFERRED', (queue) => queue.totals.deferred ?? 0],
  ['REPLACED', (queue) => queue.totals.replaced ?? 0],
  ['STATE', (queue) => STATES.filter((state) => queue[state]).join(', ')],
];

export function describeStatus(status: Status): string {
  const { server, queues, tables, connections, journalBytes, schedules, cluster } = status;
  const blocks = [
    `Server ${escapeControls(server)}: ${counted(connections, 'connection')}, ${describeSize(journalBytes)} of journal`,
    describeQueues(queues),
  ];
  if (schedules?.count) blocks.push(describeFirings(schedules));
  if (tables.length > 0) blocks.push(describeTables(tables));
  if (cluster) blocks.push(describeMembers(cluster));
  return blocks.join('\n\n');
}

function describeQueues(queues: QueueStatus[]): string {
  if (queues.length === 0) return 'No queues.';
  const isUsed = ([, read]: Column): boolean => queues.map(read).some((cell) => cell && cell !== NONE);
  const columns = [...COLUMNS, ...OCCASIONAL_COLUMNS.filter(isUsed)];
  return table(
    columns.map(([title]) => title),
    queues.map((queue) => columns.map(([, read]) => read(queue))),
    ['QUEUE', 'TYPE', 'STATE'],
  );
}

function describeKeys({ fairnessKeys: keys }: QueueStatus): string {
  if (!keys) return NONE;
  return keys.atLimit > 0 ? `${keys.ready} (${keys.atLimit} at limit)` : String(keys.ready);
}

function describeFirings({ count, overdue, fired, missed }: NonNullable<Status['schedules']>): string {
  const figures = `${counted(count, 'schedule')}: ${counted(fired, 'firing')} published, ${missed} missed`;
  return overdue > 0 ? `${figures}, ${overdue} overdue. "millrace schedule list" says why.` : figures;
}

function describeTables(tables: TableStatus[]): string {
  return table(
    ['TABLE', 'TYPE', 'KIND', 'ROWS'],
    tables.map(({ name, messageType, kind, rows }) => [name, messageType, kind, rows]),
    ['TABLE', 'TYPE', 'KIND'],
  );
}

function describeMembers({ leader, members }: ClusterStatus): string {
  const rows = members.map(({ name, lagBytes }) => [name, name === leader ? 'leader' : 'follower', lagBytes]);
  return (
    table(['MEMBER', 'ROLE', 'LAG (BYTES)'], rows, ['MEMBER', 'ROLE']) + (leader === null ? '\nNo instance leads.' : '')
  );
}

function describeAge(ageMs: number): string {
  const seconds = Math.max(0, Math.floor(ageMs / 1000));
  const minutes = Math.floor(seconds / 60);
  const hours = Math.floor(minutes / 60);
  if (hours >= 24) return `${Math.floor(hours / 24)}d${hours % 24}h`;
  if (hours > 0) return `${hours}h${minutes % 60}m`;
  return minutes > 0 ? `${minutes}m${seconds % 60}s` : `${seconds}s`;
}

function describeSize(bytes: number): string {
  const units = ['KiB', 'MiB', 'GiB', 'TiB'];
  const index = units.findLastIndex((_, each) => bytes >= 1024 ** (each + 1));
  return index < 0 ? `${bytes} bytes` : `${(bytes / 1024 ** (index + 1)).toFixed(1)} ${units[index]}`;
}
