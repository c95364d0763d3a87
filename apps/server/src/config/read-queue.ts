import type { Place } from './config-error.ts';
import { filterExpression, usesPaths } from './expressions.ts';
import { required, value } from './fields.ts';
import { messageTypeField } from './message-types.ts';
import { count, interval } from './quantities.ts';
import { readSection, type Section } from './read-section.ts';
import type { Report } from './report.ts';
import type { QueueSettings } from './settings.ts';
import { UNSUPPORTED } from './unsupported.ts';
import { keyword, nameOrRegex, recoveryPoint, topicName } from './values.ts';
import { type Element, isNamed } from './xml/element.ts';

const QUEUE = {
  fields: {
    Name: required(value(topicName, 'Topic'), 'Work'),
    MessageType: messageTypeField,
    UnderlyingTopic: value(nameOrRegex),
    DefaultPublishTarget: value(topicName),
    Semantics: value(keyword('at-least-once', 'at-most-once')),
    LeasePeriod: value(interval),
    MaxBacklog: value(count),
    MaxPerSubscriptionBacklog: value(count),
    FairnessModel: value(keyword('fast', 'round-robin', 'proportional')),
    Leasing: value(keyword('sublet', 'strict')),
    Expiration: value(interval),
    Filter: value(filterExpression),
    RecoveryPoint: value(recoveryPoint),
    DeferredAckExpiration: value(interval),
  },
  ignored: ['FileName', 'SlabSize', 'TargetQueueDepth', 'HashIndex', 'Index'],
  unsupported: UNSUPPORTED.queue,
  closed: true,
};

type Values = Partial<Section<typeof QUEUE.fields>['values']>;

/** A queue and where its parts were written, for the checks that look across definitions. */
export interface QueueDefinition {
  settings: QueueSettings;
  place: Place;
  underlyingPlace: Place;
  /** Where the topic that its publishes go to was chosen. `undefined` if that choice was refused. */
  targetPlace: Place | undefined;
}

export function readQueue(element: Element, report: Report): QueueDefinition | undefined {
  const { values, at } = readSection(element, QUEUE, report);
  if (values.Semantics === 'at-most-once' && values.FairnessModel && values.FairnessModel !== 'round-robin') {
    report.problem(
      at.FairnessModel!,
      `An at-most-once queue cannot be ${values.FairnessModel}.`,
      'Write round-robin, remove <FairnessModel>, or make the queue at-least-once.',
    );
  }
  if (values.MessageType === 'binary' && values.Filter && usesPaths(values.Filter)) {
    report.problem(
      at.Filter!,
      'A binary message has no fields, so every path in this filter would be NULL.',
      'Filter on TOPIC_NAME() or MESSAGE_SIZE() alone, or give the queue a message type that has fields.',
    );
  }
  const lacksTarget = values.UnderlyingTopic?.regex && !at.DefaultPublishTarget;
  if (lacksTarget) {
    report.problem(
      at.UnderlyingTopic!,
      `${values.UnderlyingTopic?.text} is a regex, so a publish to the queue has no one topic to go to.`,
      'Add <DefaultPublishTarget> with a journaled topic or a view that the regex matches.',
    );
  }
  if (values.Name === undefined || values.MessageType === undefined) return undefined;
  const refused = (['UnderlyingTopic', 'DefaultPublishTarget'] as const).some((name) => at[name] && !values[name]);
  return {
    settings: withDefaults(values.Name, values.MessageType, isNamed(element, 'LocalQueue'), values),
    place: element,
    underlyingPlace: at.UnderlyingTopic ?? element,
    targetPlace: lacksTarget || refused ? undefined : (at.DefaultPublishTarget ?? at.UnderlyingTopic ?? element),
  };
}

/** The queue that `--queue NAME` stands for. */
export function flagQueue(name: string): QueueSettings {
  return withDefaults(name, 'json', false, { LeasePeriod: interval('30s'), MaxPerSubscriptionBacklog: 10_000 });
}

function withDefaults(
  name: string,
  messageType: QueueSettings['messageType'],
  local: boolean,
  values: Values,
): QueueSettings {
  const underlyingTopic = values.UnderlyingTopic ?? { text: name, regex: false };
  const semantics = values.Semantics ?? 'at-least-once';
  return {
    name,
    messageType,
    local,
    underlyingTopic,
    defaultPublishTarget: values.DefaultPublishTarget ?? underlyingTopic.text,
    semantics,
    leaseMs: values.LeasePeriod ?? null,
    maxBacklog: values.MaxBacklog ?? null,
    maxPerSubscriptionBacklog: values.MaxPerSubscriptionBacklog ?? 1,
    fairnessModel: values.FairnessModel ?? (semantics === 'at-most-once' ? 'round-robin' : 'proportional'),
    leasing: values.Leasing ?? 'sublet',
    expirationMs: values.Expiration ?? null,
    filter: values.Filter ?? null,
    recoveryPoint: values.RecoveryPoint ?? 'epoch',
    deferredAckExpirationMs: values.DeferredAckExpiration ?? interval('1d'),
  };
}
