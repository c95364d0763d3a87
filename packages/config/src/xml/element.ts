import type { Position } from '@millrace/xml';
import type { Place } from '../reading/config-error.ts';

/** An XML element, which is also the place to report about it. */
export interface Element extends Place {
  file: string;
  line: number;
  /** The name as written. */
  element: string;
  attributes: string[];
  children: Element[];
  /** Trimmed. `null` if a variable in it is unset, which is reported already. */
  text: string | null;
  textStart: Position;
  /** The start of the text as the file has it, with its references. Unset for CDATA. */
  source?: string;
}

export function isNamed({ element }: Element, ...names: string[]): boolean {
  return names.some((name) => name.toLowerCase() === element.toLowerCase());
}

export function childrenNamed(parent: Element, ...names: string[]): Element[] {
  return parent.children.filter((child) => isNamed(child, ...names));
}

/** The text of the first such child, for elements that are looked at but not validated. */
export function childText(parent: Element, ...names: string[]): string | undefined {
  return childrenNamed(parent, ...names)[0]?.text ?? undefined;
}

export function advance({ line, column }: Position, over: string): Position {
  const lines = over.split('\n');
  return { line: line + lines.length - 1, column: (lines.length > 1 ? 1 : column) + lines.at(-1)!.length };
}

/** The place of a character of the element's text. A variable before it on its line shifts the column. */
export function placeInText({ file, element, text, textStart, source = '' }: Element, offset: number): Place {
  const written = (source.match(/&#?\w+;|\r\n?|./gs) ?? []).slice(0, offset);
  const before = written.join('').replace(/\r\n?/g, '\n') + (text ?? '').slice(written.length, offset);
  return { file, element, ...advance(textStart, before) };
}
