import { MESSAGE_TYPES } from '@millrace/base';
import { expression, topicName, type ViewSettings } from '@millrace/catalog';
import { compileField, compileScoped } from '@millrace/expression';
import { View } from '@millrace/sow';
import type { Place } from '../reading/config-error.ts';
import { list, merged, required, value } from '../reading/fields.ts';
import { messageTypeField } from '../reading/message-types.ts';
import { readFields, readSection } from '../reading/read-section.ts';
import type { Report } from '../reading/report.ts';
import { STORAGE_ELEMENTS, UNSUPPORTED } from '../reading/unsupported.ts';
import { type Element, isNamed } from '../xml/element.ts';
import { checkDefinition } from './check-definition.ts';
import { readSources, type SourceReference } from './read-sources.ts';

const VIEW = {
  fields: {
    Name: required(value(topicName, 'Topic'), 'Totals'),
    MessageType: messageTypeField,
    UnderlyingTopic: required(list(), 'Orders'),
    Projection: required(merged(), '<Field>/symbol</Field>'),
    Grouping: merged(),
    Filter: list(),
  },
  ignored: [...STORAGE_ELEMENTS, 'Conflation', 'KeyDomain'],
  unsupported: UNSUPPORTED.view,
  closed: true,
};

/** A view whose sources are not yet looked up, since they may be defined after it. */
export interface PlacedView {
  settings: Omit<ViewSettings, 'sources'>;
  references: SourceReference[];
  place: Place;
}

export function readView(element: Element, report: Report): PlacedView | undefined {
  const problemsBefore = report.problemCount;
  const { values, at } = readSection(withoutNullEquivalencyOff(element), VIEW, report);
  const { Name: name, MessageType: messageType } = values;
  if (messageType === 'binary') {
    const fix = `Use one of ${MESSAGE_TYPES.filter((type) => type !== 'binary').join(', ')}.`;
    report.problem(at.MessageType!, 'A binary message has no fields, so a view could not write its rows.', fix);
  }

  const { references, joins, complete } = readSources(values.UnderlyingTopic, report);
  const sources = references.map((reference) => reference.name);
  // Without all its sources, every path that names one would draw a false complaint.
  const parser = (compile: (text: string, sources: string[]) => unknown, example: string) =>
    expression((text) => complete && compile(text, sources), example);
  const projection = readFields(values.Projection, parser(compileField, 'SUM(/qty) AS /total'), report);
  const grouping = readFields(values.Grouping, parser(compileScoped, '/symbol'), report);
  const filter = value(parser(compileScoped, "/status = 'open'")).read(values.Filter, report) ?? null;

  if (name === undefined || messageType === undefined) return undefined;
  const settings = { name, messageType, joins, projection, grouping, filter };
  if (complete && report.problemCount === problemsBefore) {
    checkDefinition(() => new View({ ...settings, sources }), element, report);
  }
  return { settings, references, place: element };
}

/** Switched off, JoinNullEquivalency asks for what a join does here. */
function withoutNullEquivalencyOff(view: Element): Element {
  const isOff = (child: Element): boolean =>
    isNamed(child, 'JoinNullEquivalency') && /^(disabled|false)$/i.test(child.text ?? '');
  return { ...view, children: view.children.filter((child) => !isOff(child)) };
}
