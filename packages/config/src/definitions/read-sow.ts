import { list } from '../reading/fields.ts';
import type { ServedFilter } from '../reading/message-types.ts';
import { readSection } from '../reading/read-section.ts';
import type { Report } from '../reading/report.ts';
import { UNSUPPORTED } from '../reading/unsupported.ts';
import type { Element } from '../xml/element.ts';
import { type PlacedQueue, readQueue } from './read-queue.ts';
import { type PlacedSowTopic, readSowTopic } from './read-sow-topic.ts';
import { type PlacedView, readView } from './read-view.ts';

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

export interface Definitions {
  sowTopics: PlacedSowTopic[];
  views: PlacedView[];
  queues: PlacedQueue[];
  /** False if one could not be read, so that a name that seems undefined may be its. */
  complete: boolean;
}

export function readSow(sow: Element | undefined, served: ServedFilter, report: Report): Definitions {
  const { values } = readSection(sow, SOW, report);
  let complete = true;
  function readAll<T>(elements: Element[], read: (element: Element, report: Report) => T | undefined): T[] {
    const definitions = served(elements).map((element) => read(element, report));
    complete &&= !definitions.includes(undefined);
    return definitions.filter((definition) => definition !== undefined);
  }
  const sowTopics = readAll(values.Topic, readSowTopic);
  const views = readAll(values.View, readView);
  const queues = readAll(values.Queue, readQueue);
  return { sowTopics, views, queues, complete };
}
