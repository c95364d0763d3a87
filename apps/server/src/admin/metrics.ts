import type { QueueStatus, Status } from '@millrace/protocol';
import { Counter, Gauge, Registry } from 'prom-client';
import { inSlices } from '../slices.ts';

/** A queue for which `read` gives `undefined` has no such series. */
type Figure = [name: string, help: string, read: (queue: QueueStatus) => number | undefined];

const GAUGES: Figure[] = [
  ['available_messages', 'Messages that wait to be delivered.', (queue) => queue.available],
  ['leased_messages', 'Messages that a consumer holds.', (queue) => queue.leased],
  ['delayed_messages', 'Messages that wait out a delay.', (queue) => queue.delayed],
  ['blocked_messages', 'Available messages that wait for their ordering key or their parts.', (queue) => queue.blocked],
  ['dead_messages', "Messages in the queues over this queue's dead-letter topics.", (queue) => queue.dead],
  ['subscriptions', 'Subscriptions that lease from the queue.', (queue) => queue.subscriptions],
  ['oldest_age_seconds', 'The age of the oldest unsettled message.', (queue) => (queue.oldestAgeMs ?? 0) / 1000],
  ['paused', '1 if the queue is paused, else 0.', (queue) => (queue.paused ? 1 : 0)],
  ['throttled', "1 if the queue's rate lets nothing out just now, else 0.", (queue) => (queue.throttled ? 1 : 0)],
  ['ready_fairness_keys', 'Fairness keys that have a message ready.', (queue) => queue.fairnessKeys?.ready],
  ['limited_fairness_keys', 'Ready fairness keys that are at a limit.', (queue) => queue.fairnessKeys?.atLimit],
  ['kept_results', 'Outcomes of jobs that the queue keeps.', (queue) => queue.results],
];

const COUNTERS: Figure[] = [
  ['enqueued_total', 'Messages that entered the queue.', ({ totals }) => totals.enqueued],
  ['delivered_total', 'Deliveries, repeats included.', ({ totals }) => totals.delivered],
  ['acked_total', 'Messages removed by an ack.', ({ totals }) => totals.acked],
  ['failed_total', 'Deliveries that used up an attempt.', ({ totals }) => totals.failed],
  ['dropped_total', 'Messages that expired or were given up on.', ({ totals }) => totals.dropped],
  ['deferred_total', 'Deliveries that were put off without using an attempt.', ({ totals }) => totals.deferred],
  ['replaced_total', 'Messages that a later one with their key replaced.', ({ totals }) => totals.replaced],
];

export const METRICS_TYPE = Registry.PROMETHEUS_CONTENT_TYPE;

const SLICE_QUEUES = 1024;

/** A status as Prometheus text. prom-client renders all at once, so the queues' many series are written here, in slices. */
export async function* renderMetrics(status: Status): AsyncGenerator<string> {
  const labelled: { queue: QueueStatus; labels: string }[] = [];
  for await (const slice of inSlices(status.queues, SLICE_QUEUES)) {
    for (const queue of slice) {
      const name = queue.name.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n');
      labelled.push({ queue, labels: `{queue="${name}",type="${queue.messageType}"}` });
    }
  }
  for (const [type, figures] of Object.entries({ gauge: GAUGES, counter: COUNTERS })) {
    for (const [figure, help, read] of figures) {
      const name = `millrace_queue_${figure}`;
      yield `# HELP ${name} ${help}\n# TYPE ${name} ${type}\n`;
      for await (const slice of inSlices(labelled, SLICE_QUEUES)) {
        let lines = '';
        for (const { queue, labels } of slice) {
          const value = read(queue);
          if (value !== undefined) lines += `${name}${labels} ${value}\n`;
        }
        yield lines;
      }
      yield '\n';
    }
  }
  yield await renderServer(status);
}

function renderServer(status: Status): Promise<string> {
  const { tables, connections, journalBytes, unheard = 0, schedules, cluster } = status;
  const registry = new Registry();
  const options = (name: string, help: string, ...labelNames: string[]) => ({
    name: `millrace_${name}`,
    help,
    labelNames,
    registers: [registry],
  });
  const rows = new Gauge(options('table_rows', 'Rows of a SOW topic or a view.', 'table', 'type'));
  for (const table of tables) rows.set({ table: table.name, type: table.messageType }, table.rows);
  new Gauge(options('connections', 'Client connections.')).set(connections);
  new Gauge(options('journal_bytes', 'The size of the history that is kept.')).set(journalBytes);
  new Counter(options('unheard_messages_total', 'Messages that were neither stored nor heard.')).inc(unheard);
  new Gauge({ ...options('', 'Resident memory of this process.'), name: 'process_resident_memory_bytes' }).set(
    process.memoryUsage.rss(),
  );
  if (schedules) {
    new Gauge(options('schedules', 'Schedules that are set.')).set(schedules.count);
    new Gauge(options('overdue_schedules', 'Schedules that hold a firing that was refused.')).set(schedules.overdue);
    new Counter(options('schedule_firings_total', 'Firings that were published.')).inc(schedules.fired);
    new Counter(options('schedule_missed_firings_total', 'Firings that were passed over.')).inc(schedules.missed);
  }
  if (cluster) {
    const lag = new Gauge(options('cluster_lag_bytes', "How far a member's journal is behind.", 'member'));
    const leads = new Gauge(options('cluster_leader', 'Whether a member leads.', 'member'));
    for (const { name: member, lagBytes } of cluster.members) {
      lag.set({ member }, lagBytes);
      leads.set({ member }, Number(member === cluster.leader));
    }
  }
  return registry.metrics();
}
