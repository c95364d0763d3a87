import { readFile } from 'node:fs/promises';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import { bundle } from '@millrace/build';

const source = (name) => fileURLToPath(new URL(`src/${name}`, import.meta.url));

/** The text of each of the console's files, by the path that serves it. */
export async function bundleConsole() {
  const { outputFiles } = await bundle({
    entryPoints: [source('main.tsx'), source('style.css')],
    platform: 'browser',
    minify: true,
    write: false,
  });
  return {
    '/index.html': await readFile(source('index.html'), 'utf8'),
    '/icon.svg': await readFile(source('icon.svg'), 'utf8'),
    ...Object.fromEntries(outputFiles.map(({ path, text }) => [`/${basename(path)}`, text])),
  };
}
