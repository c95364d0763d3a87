import { isMessageType, MESSAGE_TYPES, type MessageType } from '@millrace/base';
import {
  catalogQueue,
  type JournalSettings,
  type QueueSettings,
  type QueueSpec,
  queueSettings,
  readSpec,
  topicName,
} from '@millrace/catalog';
import { flagPlace, type Place } from '../reading/config-error.ts';
import type { Report } from '../reading/report.ts';
import { catalogOf } from './check-queues.ts';
import type { Definitions } from './read-sow.ts';

/** A queue as `startServer` takes it: a name alone, as after `--queue`, or a name with a spec. */
export type QueueOption = string | (QueueSpec & { name: string; messageType?: MessageType });

/** What `--queue NAME` stands for, besides a file's defaults. */
const FLAG_VALUES = {
  leaseMs: 30_000,
  maxPerSubscriptionBacklog: 10_000,
  retryDelayMs: 1000,
  maxRetryDelayMs: 300_000,
};

/** Adds the queues that flags and options name to those of the file, and journals what they need. */
export function addOptionQueues(
  options: Iterable<QueueOption>,
  definitions: Definitions,
  journal: JournalSettings,
  report: Report,
): void {
  const add = (settings: QueueSettings, place: Place): void => {
    const deadLetterPlaces = settings.deadLetters.map(() => place);
    definitions.queues.push({ settings, place, underlyingPlace: place, targetPlace: place, deadLetterPlaces });
    journal.topics.push({
      pattern: { text: settings.defaultPublishTarget, regex: false },
      messageType: settings.messageType,
    });
  };
  const withSpec: [QueueSettings, Place][] = [];
  for (const option of options) {
    if (typeof option === 'string') {
      const place = flagPlace('--queue');
      const name = report.attempt(
        () => topicName(option),
        () => place,
      );
      if (name !== undefined) add(queueSettings(name, 'json', FLAG_VALUES, 'inFile'), place);
      continue;
    }
    const { name, messageType = 'json', ...spec } = option;
    const place = flagPlace(`the queue ${JSON.stringify(name)}`);
    if (typeof name !== 'string') {
      report.problem(place, 'name: It must be a string.', "Name the queue, as in { name: 'mail' }.");
      continue;
    }
    if (!isMessageType(messageType)) {
      const message = `messageType: ${JSON.stringify(messageType)} is not a message type.`;
      report.problem(place, message, `Give one of ${MESSAGE_TYPES.join(', ')}.`);
      continue;
    }
    // As for a name alone, so that adding a spec to one never moves its start past what waits.
    const { settings, problems } = readSpec(name, messageType, {
      ...spec,
      recoveryPoint: spec.recoveryPoint ?? 'epoch',
    });
    for (const { setting, message, fix } of problems)
      report.problem(place, `${setting}: ${message}`, fix || 'Mend it.');
    if (problems.length > 0) continue;
    add(settings, place);
    withSpec.push([settings, place]);
  }
  const catalog = catalogOf(definitions, journal.topics);
  for (const [settings, place] of withSpec) {
    for (const dead of catalog.missingDeadLetterQueues(settings)) {
      catalog.put(catalogQueue(dead, 'file'));
      add(dead, place);
    }
  }
}
