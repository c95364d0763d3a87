import { isMessageType, MESSAGE_TYPES } from '@millrace/base';
import { keyword } from '@millrace/catalog';
import { childrenNamed, childText, type Element } from '../xml/element.ts';
import { required, value } from './fields.ts';
import type { Report } from './report.ts';

const AMPS_ONLY_TYPES = ['bson', 'bflat', 'protobuf', 'struct', 'composite-local', 'composite-global'];

export const messageTypeField = required(value(keyword(...MESSAGE_TYPES)), 'json');

/** Drops, with a notice, the topics and queues whose message type AMPS has and Millrace lacks. */
export type ServedFilter = (definitions: Element[]) => Element[];

/** A type that is neither AMPS's nor declared in `<MessageTypes>` is kept, to be refused as a misspelling. */
export function servedFilter(messageTypes: Element | undefined, report: Report): ServedFilter {
  const declared = messageTypes ? childrenNamed(messageTypes, 'MessageType') : [];
  const foreign = [...AMPS_ONLY_TYPES, ...declared.map((type) => childText(type, 'Name')?.toLowerCase())];
  if (messageTypes) report.notice(messageTypes, `Ignored: the message types are ${MESSAGE_TYPES.join(', ')}.`);
  return (definitions) =>
    definitions.filter((definition) => {
      const type = childText(definition, 'MessageType')?.toLowerCase();
      if (type === undefined || isMessageType(type) || !foreign.includes(type)) return true;
      const name = childText(definition, 'Name', 'Topic') ?? '(no name)';
      report.notice(definition, `Ignored: ${name} has the message type ${type}, which Millrace lacks.`);
      return false;
    });
}
