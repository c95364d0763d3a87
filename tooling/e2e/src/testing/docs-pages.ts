import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './processes.ts';

interface Sample {
  /** `path:line` of its opening fence. */
  where: string;
  path: string;
  language: string;
  code: string;
  /** The text between it and the sample before. */
  lead: string;
}

const FENCE = /^( *)(`{3,}|~{3,})(.*)\n([\s\S]*?)^ *\2 *$/gm;

function markdownUnder(directory: string): string[] {
  return readdirSync(join(ROOT, directory), { withFileTypes: true }).flatMap((entry) => {
    const path = join(directory, entry.name);
    if (/^(\.|(node_modules|dist|CHANGELOG\.md)$)/.test(entry.name)) return [];
    if (entry.isDirectory()) return markdownUnder(path);
    return entry.name.endsWith('.md') ? [path] : [];
  });
}

function readPage(path: string): { path: string; prose: string; samples: Sample[] } {
  const text = readFileSync(join(ROOT, path), 'utf8');
  const samples = [...text.matchAll(FENCE)].map(({ 1: indent, 3: language, 4: code, index }, at, all) => ({
    where: `${path}:${text.slice(0, index).split('\n').length}`,
    path,
    language: language!.trim(),
    code: code!.replace(new RegExp(`^${indent}`, 'gm'), ''),
    lead: text.slice(at === 0 ? 0 : all[at - 1]!.index + all[at - 1]![0].length, index),
  }));
  return { path, prose: text.replace(FENCE, ''), samples };
}

export const pages = [
  'README.md',
  'CONTRIBUTING.md',
  ...['docs', 'apps', 'packages', 'tooling', 'examples'].flatMap(markdownUnder),
].map(readPage);

export function samplesIn(...languages: string[]): Sample[] {
  return pages.flatMap(({ samples }) => samples).filter(({ language }) => languages.includes(language));
}

/** The name to save a sample under, if its first line is a comment that holds only that. */
export function fileNameOf(code: string): string | undefined {
  return /^(?:\/\/|#|<!--) ([\w-]+\.\w+)(?: -->)?\n/.exec(code)?.[1];
}

/** The words of each command in a shell script, unquoted, without comments, redirections or leading variables. */
export function commandsIn(script: string): string[][] {
  const commands: string[][] = [[]];
  const tokens = /#.*|\d?[<>]+&? *\S+|[|&;()\n]+|(?:'[^']*'|"(?:\\.|[^"\\])*"|[^\s'"|&;()<>])+/g;
  for (const [token] of script.replaceAll('\\\n', ' ').matchAll(tokens)) {
    const words = commands.at(-1)!;
    if (/^[|&;()\n]/.test(token)) commands.push([]);
    else if (/^(#|\d?[<>])/.test(token) || (words.length === 0 && /^(\w+=|(sudo|\$)$)/.test(token))) continue;
    else words.push(token.replace(/'([^']*)'|"((?:\\.|[^"\\])*)"/g, '$1$2'));
  }
  return commands.filter((words) => words.length > 0);
}

/** The arguments of each `millrace` command in a shell script. */
export function millraceCommandsIn(script: string): string[][] {
  return commandsIn(script).flatMap((words) => {
    const at = words[0] === 'npx' || words[0] === 'node' ? 1 : 0;
    return /(^|\/)millrace(\.js)?$/.test(words[at] ?? '') ? [words.slice(at + 1)] : [];
  });
}
