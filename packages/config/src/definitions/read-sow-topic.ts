import { MillraceError } from '@millrace/base';
import {
  expression,
  interval,
  keyword,
  plainText,
  type SowTopicSettings,
  topicMatcher,
  topicName,
  ValueError,
} from '@millrace/catalog';
import { parsePath } from '@millrace/expression';
import { compilePreprocessing, KeyedTable } from '@millrace/sow';
import { merged, repeated, required, value } from '../reading/fields.ts';
import { messageTypeField } from '../reading/message-types.ts';
import { readFields, readSection } from '../reading/read-section.ts';
import type { Report } from '../reading/report.ts';
import { STORAGE_ELEMENTS, UNSUPPORTED } from '../reading/unsupported.ts';
import type { Element } from '../xml/element.ts';
import { checkDefinition } from './check-definition.ts';

const SOW_TOPIC = {
  fields: {
    Name: required(value(topicName, 'Topic'), 'Orders'),
    MessageType: messageTypeField,
    Pattern: value(pattern),
    Key: repeated(expression(parsePath, '/id')),
    Preprocessing: merged(),
    Expiration: value(expiration),
    RecoveryPoint: value(plainText),
    Durability: value(keyword('persistent', 'transient'), 'Duration'),
  },
  ignored: [...STORAGE_ELEMENTS, 'KeyDomain'],
  unsupported: UNSUPPORTED.sowTopic,
  closed: true,
};

export interface PlacedSowTopic {
  settings: SowTopicSettings;
  place: Element;
}

export function readSowTopic(element: Element, report: Report): PlacedSowTopic | undefined {
  const problemsBefore = report.problemCount;
  const { values, at } = readSection(element, SOW_TOPIC, report);
  const { Name: name, MessageType: messageType, Key: keys } = values;
  const field = expression((text) => compilePreprocessing(text, name ?? ''), 'UPPER(/symbol) AS /symbol');
  const preprocessing = readFields(values.Preprocessing, field, report);
  if (messageType === 'binary' && (at.Key ?? at.Preprocessing)) {
    report.problem(
      at.MessageType!,
      'A binary message has no fields, so a SOW topic could find no key in it, and nothing to preprocess.',
      'Remove <Key> and <Preprocessing>, and have publishers give a sowKey. Or use another message type.',
    );
  }
  // With `now`, a transient topic starts empty, as it always does here.
  if (at.RecoveryPoint && !(values.Durability === 'transient' && values.RecoveryPoint?.toLowerCase() === 'now')) {
    report.notice(
      at.RecoveryPoint,
      'Ignored: a persistent SOW topic keeps its records, and a transient one starts empty.',
    );
  }
  if (name === undefined || messageType === undefined) return undefined;
  const definition = { name, messageType, keys, preprocessing };
  if (report.problemCount === problemsBefore) checkDefinition(() => new KeyedTable(definition), element, report);
  return {
    settings: {
      ...definition,
      pattern: values.Pattern === undefined ? null : { text: values.Pattern, except: [] },
      expiration: values.Expiration ?? 'disabled',
      durability: values.Durability ?? 'persistent',
    },
    place: element,
  };
}

/** It is always a regex, whatever characters it holds. */
function pattern(text: string): string {
  try {
    topicMatcher({ text: plainText(text), regex: true });
    return text;
  } catch (error) {
    if (!(error instanceof MillraceError)) throw error;
    throw new ValueError(`${error.message}.`, 'Write a regex for the names of the topics, such as ^orders/.');
  }
}

function expiration(text: string): SowTopicSettings['expiration'] {
  const word = text.toLowerCase();
  if (word === 'enabled' || word === 'disabled') return word;
  if (/\d/.test(text)) return interval(text);
  throw new ValueError(
    `${JSON.stringify(text)} is not an expiration.`,
    "Write disabled, enabled (only a message's own expiration counts), or an interval such as 5d.",
  );
}
