import {
  type FaultKind,
  Locator,
  type Position,
  readXml,
  type Span,
  type TextRun,
  toSource,
  XmlFault,
} from '@millrace/xml';
import type { Report } from '../reading/report.ts';
import { advance, type Element } from './element.ts';
import { isPasswordName } from './secrets.ts';

const DEPTH_MAX = 64;

const FIXES: Partial<Record<FaultKind, string>> = {
  declaration: 'Make <?xml version="1.0"?> the very first text in the file, with straight quotes, or remove it.',
  reference: 'Write & as &amp;. The only named references are &amp; &lt; &gt; &quot; and &apos;.',
  ampersand: 'Write & as &amp;.',
  comment: 'A comment runs from <!-- to --> and may not hold "--".',
  root: 'Put everything inside one <AMPSConfig> element.',
  definition: 'Remove the DOCTYPE, and use environment variables or <Include>.',
};
const GENERAL_FIX = 'Close every element, spelled as it was opened. In a value, write < as &lt; and & as &amp;.';

/** Parses one strict XML document. Only its first fault is reported, since later ones are mostly echoes. */
export function parseXml(xml: string, file: string, report: Report): Element | undefined {
  const source = toSource(xml);
  const locator = new Locator(source.text);
  const open: Element[] = [];
  let root: Element | undefined;

  const newElement = (name: string, attributes: string[], tag: Span): Element => ({
    file,
    line: locator.at(tag.start).line,
    column: null,
    element: name,
    attributes: attributes.filter((attribute) => !/^(xmlns(:|$)|xsi:|xml:)/.test(attribute)),
    children: [],
    text: '',
    textStart: locator.at(tag.end),
  });
  const addText = (element: Element, { text, cdata, start, end }: TextRun): void => {
    if (text.trim() !== '' && element.text?.trim() === '') {
      const padding = text.slice(0, text.length - text.trimStart().length);
      element.textStart = advance(locator.at(start), (cdata ? '<![CDATA[' : '') + padding);
      if (!cdata) element.source = source.text.slice(start, end).trimStart();
    }
    element.text += text;
  };
  const reportFault = (fault: XmlFault): void => {
    const inside = fault.inside && newElement(fault.inside.name, [], fault.inside);
    const problem = (position: Position, message: string, fix = GENERAL_FIX): void =>
      report.problem({ file, ...position, element: inside?.element ?? null }, message, fix);
    // What is wrong, and where, would tell of the password's characters. A wrong closing tag tells nothing.
    if (inside && isPasswordName(inside.element) && fault.kind !== 'mismatch') {
      for (const run of fault.inside!.runs) addText(inside, run);
      problem(inside.textStart, 'Malformed XML in a password.');
    } else problem(locator.before(fault.offset), describe(fault, inside), FIXES[fault.kind]);
  };

  try {
    readXml(
      source,
      { depthMax: DEPTH_MAX, textOnly: isPasswordName },
      {
        open(name, attributes, tag) {
          const names = attributes.map(([attribute]) => attribute);
          const element = newElement(name, names, tag);
          open.at(-1)?.children.push(element);
          open.push(element);
          root ??= element;
        },
        text: (run) => addText(open.at(-1)!, run),
        close() {
          const element = open.pop()!;
          element.text = element.text!.trim();
        },
      },
    );
    return root;
  } catch (error) {
    if (!(error instanceof XmlFault)) throw error;
    reportFault(error);
    return undefined;
  }
}

function describe({ kind, message }: XmlFault, inside: Element | undefined): string {
  if (kind === 'definition') return 'Entity definitions are refused.';
  if (kind === 'depth') return `Elements are nested more than ${DEPTH_MAX} deep.`;
  const context = inside && kind !== 'ampersand' ? ` (inside <${inside.element}>, opened on line ${inside.line})` : '';
  return `Malformed XML: ${message}${context}.`;
}
