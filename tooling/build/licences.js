import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';

const PACKAGE_DIRECTORY = /^.*node_modules\/(@[^/]+\/)?[^/]+/;
const LICENCE_FILE = /^(licen[cs]e|copying|notice)/i;

/** The licence of each third-party package that one of the files belongs to, as one text. */
export async function licences(files) {
  const directories = new Set([...files].flatMap((file) => PACKAGE_DIRECTORY.exec(file)?.[0] ?? []));
  const notices = await Promise.all([...directories].map(notice));
  return ['The files in this directory bundle the packages below.', ...notices.sort()].join(`\n\n${'-'.repeat(80)}\n`);
}

async function notice(directory) {
  const read = (name) => readFile(join(directory, name), 'utf8');
  const { name, version, license, author } = JSON.parse(await read('package.json'));
  const texts = await Promise.all((await readdir(directory)).filter((file) => LICENCE_FILE.test(file)).map(read));
  if (texts.length === 0) {
    if (!license) throw new Error(`${name} states no licence, so it cannot be bundled.`);
    texts.push(`The package has no licence file. Its author: ${author?.name ?? author ?? 'not stated'}.`);
  }
  return `${name} ${version}${license ? ` (${license})` : ''}\n\n${texts.join('\n').trim()}\n`;
}
