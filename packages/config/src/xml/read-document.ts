import { readFileSync, realpathSync } from 'node:fs';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import type { Place } from '../reading/config-error.ts';
import { readFailure } from '../reading/read-named-file.ts';
import type { Report } from '../reading/report.ts';
import { decodeXml } from './decode-xml.ts';
import { type Element, isNamed } from './element.ts';
import { expandVariables, type Variables } from './expand-variables.ts';
import { parseXml } from './parse-xml.ts';

const ROOT = 'AMPSConfig';
const FILES_MAX = 1000;

export interface Document {
  root: Element;
  /** False if an included file is missing from the tree, so that what seems absent may not be. */
  complete: boolean;
}

/** Reads a configuration file into one tree, with variables expanded and includes in place. */
export function readDocument(path: string, env: Variables, report: Report): Document | undefined {
  const variables = { ...env, AMPS_CONFIG_PATH: resolve(path), AMPS_CONFIG_DIRECTORY: dirname(resolve(path)) };
  let complete = true;
  let fileCount = 0;

  function readFile(file: string, askedAt: Place, ancestors: string[]): Element | undefined {
    let bytes: Buffer;
    try {
      bytes = readFileSync(file);
    } catch (error) {
      const hint = ancestors.length > 0 ? 'It starts at the including file.' : '`millrace init` writes a starter file.';
      report.problem(askedAt, `Cannot read ${resolve(file)}: ${readFailure(error)}.`, `Check the path. ${hint}`);
      return undefined;
    }
    const identity = identify(file);
    if (ancestors.includes(identity)) {
      const cycle = [...ancestors.slice(ancestors.indexOf(identity)), identity].join(' -> ');
      report.problem(askedAt, `The includes form a cycle: ${cycle}.`, 'Remove this <Include>.');
      return undefined;
    }
    const xml = decodeXml(bytes, file, report);
    const root = xml === undefined ? undefined : parseXml(xml, file, report);
    if (!root) return undefined;
    expandVariables(root, variables, report);
    placeIncludes(root, [...ancestors, identity]);
    return root;
  }

  function placeIncludes(parent: Element, ancestors: string[]): void {
    parent.children = parent.children.flatMap((child) => {
      if (!isNamed(child, 'Include')) {
        placeIncludes(child, ancestors);
        return [child];
      }
      const included = readInclude(child, ancestors);
      if (included) return unwrap(included, parent);
      complete = false;
      return [];
    });
  }

  function readInclude(include: Element, ancestors: string[]): Element | undefined {
    const { text, file } = include;
    if (text === null) return undefined;
    if (text === '' || include.children.length > 0) {
      report.problem(include, 'It must hold a path and nothing else.', 'Write <Include>queues.xml</Include>.');
    } else if (++fileCount <= FILES_MAX) {
      return readFile(isAbsolute(text) ? text : join(dirname(file), text), include, ancestors);
    } else if (fileCount === FILES_MAX + 1) {
      report.problem(include, `More than ${FILES_MAX} files are included.`, 'Combine some of them.');
    }
    return undefined;
  }

  const root = readFile(path, { file: path, line: null, column: null, element: null }, []);
  if (!root) return undefined;
  if (isNamed(root, ROOT)) return { root, complete };
  report.problem(root, `The outermost element must be <${ROOT}>.`, `Wrap the file's contents in <${ROOT}>.`);
  return undefined;
}

/** An included file may wrap its elements in the root element, in the element that includes it, or in both. */
function unwrap(included: Element, parent: Element): Element[] {
  if (!isNamed(included, ROOT, parent.element)) return [included];
  return included.children.flatMap((child) => unwrap(child, parent));
}

function identify(file: string): string {
  try {
    return realpathSync(file);
  } catch {
    // A pipe, as from a shell's process substitution, can be read but has no real path.
    return resolve(file);
  }
}
