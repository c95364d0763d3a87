import type { ClusterStatus, QueueStatus, Status } from '@millrace/protocol';
import { escapeControls } from './escape-controls.ts';

export function describeStatus({ server, queues, cluster }: Status): string {
  const blocks = [`Server ${escapeControls(server)}`, describeQueues(queues)];
  if (cluster) blocks.push(describeMembers(cluster));
  return blocks.join('\n\n');
}

function describeQueues(queues: QueueStatus[]): string {
  if (queues.length === 0) return 'No queues.';
  return table(
    ['QUEUE', 'TYPE', 'AVAILABLE', 'LEASED', 'DELAYED', 'SUBSCRIPTIONS'],
    queues.map((each) => [each.name, each.messageType, each.available, each.leased, each.delayed, each.subscriptions]),
  );
}

function describeMembers({ leader, members }: ClusterStatus): string {
  const rows = members.map(({ name, lagBytes }) => [name, name === leader ? 'leader' : 'follower', lagBytes]);
  return table(['MEMBER', 'ROLE', 'LAG (BYTES)'], rows) + (leader === null ? '\nNo instance leads.' : '');
}

function table(titles: string[], rows: (string | number)[][]): string {
  const lines = [titles, ...rows].map((row) => row.map((cell) => escapeControls(String(cell))));
  const widths = titles.map((_, column) => Math.max(...lines.map((line) => line[column]!.length)));
  const pad = (cell: string, column: number): string =>
    typeof rows[0]?.[column] === 'number' ? cell.padStart(widths[column]!) : cell.padEnd(widths[column]!);
  return lines.map((line) => line.map(pad).join('  ')).join('\n');
}
