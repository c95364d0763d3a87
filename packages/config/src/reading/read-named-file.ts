import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { errorMessage } from '@millrace/base';
import { plainText, ValueError } from '@millrace/catalog';

const READ_FAILURES: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a directory',
  EACCES: 'permission is denied',
};

/** Reads the file whose path is an element's value. The path that it gives is absolute. */
export function readNamedFile(text: string): { path: string; contents: string } {
  const path = resolve(plainText(text));
  try {
    return { path, contents: readFileSync(path, 'utf8') };
  } catch (error) {
    const fix = 'Check the path. It starts at the working directory.';
    throw new ValueError(`Cannot read ${path}: ${readFailure(error)}.`, fix);
  }
}

export function readFailure(error: unknown): string {
  return READ_FAILURES[(error as NodeJS.ErrnoException).code ?? ''] ?? errorMessage(error);
}
