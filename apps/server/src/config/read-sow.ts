import { list } from './fields.ts';
import { nameOf, type ServedFilter } from './message-types.ts';
import { type QueueDefinition, readQueue } from './read-queue.ts';
import { readSection } from './read-section.ts';
import type { Report } from './report.ts';
import { UNSUPPORTED } from './unsupported.ts';
import type { Element } from './xml/element.ts';

const SOW = {
  fields: {
    Queue: list('QueueDefinition', 'LocalQueue'),
    Topic: list('TopicDefinition'),
    View: list('ViewDefinition'),
  },
  ignored: ['ConflatedTopic', 'ReplicaDefinition'],
  unsupported: UNSUPPORTED.sow,
  closed: true,
};

export function readSow(sow: Element | undefined, served: ServedFilter, report: Report): QueueDefinition[] {
  const { values } = readSection(sow, SOW, report);
  const views = served(values.View).map(nameOf);
  const stateless = [...served(values.Topic).map(nameOf), ...views];
  if (sow && stateless.length > 0) {
    report.notice(
      sow,
      `SOW topics and views are not supported by this version, so no state is kept for ${stateless.join(', ')}.`,
    );
  }
  const queues = served(values.Queue).flatMap((element) => readQueue(element, report) ?? []);
  for (const queue of queues) {
    const { text, regex } = queue.settings.underlyingTopic;
    if (regex || !queue.targetPlace || !views.includes(text)) continue;
    report.problem(
      queue.targetPlace,
      `A queue over a view (${text}) is not supported by this version.`,
      'Put the queue over a journaled topic.',
    );
    queue.targetPlace = undefined;
  }
  return queues;
}
