import { isMessageType, type MessageType } from '@millrace/base';
import { expression, topicName } from '@millrace/catalog';
import { parseJoin } from '@millrace/expression';
import type { Place } from '../reading/config-error.ts';
import { list, value } from '../reading/fields.ts';
import { readSection } from '../reading/read-section.ts';
import type { Report } from '../reading/report.ts';
import type { Element } from '../xml/element.ts';

const JOINS = { fields: { Join: list() }, closed: true };
const JOIN = value(expression(parseJoin, '[Orders]./customer = [Customers]./id'));
const BRACKETED = /^(?:\[(\w+)\]\.)?\[(.+)\]$/;

/** A view's source as it was written. */
export interface SourceReference {
  name: string;
  /** Set if written as `[type].[name]`. */
  messageType: MessageType | undefined;
  place: Place;
}

interface Sources {
  references: SourceReference[];
  joins: string[];
  /** False if a source may be missing from `references`, which is reported already. */
  complete: boolean;
}

/** Reads a view's `<UnderlyingTopic>`, which holds one name or `<Join>` elements. */
export function readSources(found: Element[], report: Report): Sources {
  const [underlying] = found;
  if (!underlying || underlying.children.length === 0 || found.length > 1) {
    const text = value(topicName).read(found, report);
    if (text === undefined) return { references: [], joins: [], complete: false };
    const [, type, name = text] = BRACKETED.exec(text) ?? [];
    const messageType = asType(type);
    const reference = { name: type && !messageType ? text : name, messageType, place: underlying! };
    return { references: [reference], joins: [], complete: true };
  }

  const problemsBefore = report.problemCount;
  const byName = new Map<string, SourceReference>();
  const joins = readSection(underlying, JOINS, report).values.Join.flatMap((place) => {
    const text = JOIN.read([place], report);
    if (text === undefined) return [];
    const { left, right } = parseJoin(text);
    for (const { topic: name, text: side } of [left, right]) {
      const written = [...side.matchAll(/\[(\w+)\]\.\[([^\]]+)\]/g)].find((match) => match[2] === name);
      const messageType = asType(written?.[1]);
      const reference = byName.get(name) ?? { name, messageType, place };
      reference.messageType ??= messageType;
      byName.set(name, reference);
      if (!messageType || messageType === reference.messageType) continue;
      const message = `The view reads ${name} as both ${reference.messageType} and ${messageType}.`;
      report.problem(place, message, 'Give the sources of one view different names.');
    }
    return [text];
  });
  return {
    references: [...byName.values()],
    joins,
    complete: joins.length > 0 && report.problemCount === problemsBefore,
  };
}

function asType(text: string | undefined): MessageType | undefined {
  const type = text?.toLowerCase();
  return isMessageType(type) ? type : undefined;
}
