import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { publint } from 'publint';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { ROOT, scratch, start } from './testing/processes.ts';

const GIT_INSTALL_MS = 600_000;
const outside = mkdtempSync(join(tmpdir(), 'millrace-packages-'));
afterAll(() => rmSync(outside, { recursive: true, force: true }));

// `npm test` hands down settings that would aim a nested npm at the checkout.
const env = { ...process.env, npm_config_local_prefix: undefined, NODE_PATH: undefined };
const npm = async (cwd, ...args) => (await promisify(execFile)('npm', args, { cwd, env })).stdout;

async function install(name, ...args) {
  const project = join(outside, name);
  mkdirSync(project);
  writeFileSync(join(project, 'package.json'), '{ "private": true }');
  await npm(project, 'install', '--no-audit', '--no-fund', ...args);
  return project;
}

async function node(cwd, ...args) {
  const { code, stdout, stderr } = await start(args, { cwd }).ended;
  expect(code, stdout + stderr).toBe(0);
  return stdout;
}

const ROUND_TRIP = `(async () => {
  const server = await startServer({ queues: ['Jobs'], data: process.argv[2], listen: '127.0.0.1:0', admin: '127.0.0.1:0' });
  for (const [url, queue] of [[server.url, 'Jobs'], [process.argv[3], 'Work']]) {
    const client = await connect(url);
    await client.publish(queue, { queue });
    const message = await new Promise((resolve) => client.consume(queue, resolve));
    console.log(message.data.queue);
    await client.close();
  }
  await server.close();
})();`;

async function expectToServe(project, client, server) {
  const flags = ['--queue', 'Work', '--data', scratch(), '--listen', '127.0.0.1:0', '--admin', '127.0.0.1:0'];
  const command = start(['node_modules/.bin/millrace', 'serve', ...flags], { cwd: project });
  const [, adminUrl, url] = await command.printed(/^admin on (\S+)\nlistening on (\S+)\n/);
  const programs = {
    'main.mjs': `import { connect } from '${client}'; import { startServer } from '${server}';`,
    'main.cjs': `const { connect } = require('${client}'); const { startServer } = require('${server}');`,
  };
  for (const [file, imports] of Object.entries(programs)) {
    writeFileSync(join(project, file), `${imports}\n${ROUND_TRIP}`);
    expect(await node(project, file, scratch(), url)).toBe('Jobs\nWork\n');
  }
  const page = await fetch(adminUrl);
  expect([page.status, page.headers.get('content-type')]).toEqual([200, expect.stringContaining('text/html')]);
  const assets = [...(await page.text()).matchAll(/(?:src|href)="([^"#]+)"/g)];
  for (const [, path] of assets) expect((await fetch(new URL(path, adminUrl))).status, path).toBe(200);
}

describe('from npm pack', () => {
  const tarballs = {};
  const projects = {};
  beforeAll(async () => {
    // Without scripts, since a build would replace dist/ under the other tests.
    const directories = [ROOT, join(ROOT, 'packages/client'), join(ROOT, 'apps/server')];
    for (const { name, filename } of JSON.parse(
      await npm(outside, 'pack', '--json', '--ignore-scripts', ...directories),
    )) {
      tarballs[name] = join(outside, filename);
    }
    [projects.root, projects.scoped] = await Promise.all([
      install('root', '--offline', tarballs.millrace),
      install('scoped', '--offline', tarballs['@millrace/client'], tarballs['@millrace/server']),
    ]);
  });

  test.for([
    ['millrace', 'root', 'apps/server/dist', ['ws', 'msgpackr', 'pino', 'preact', 'uplot']],
    ['@millrace/client', 'scoped', 'dist', ['ws', 'msgpackr']],
    ['@millrace/server', 'scoped', 'dist', ['ws', 'msgpackr', 'pino', 'preact', 'uplot']],
  ])('%s passes publint, needs no other package and carries its licences', async ([name, project, dist, bundled]) => {
    const tarball = new Uint8Array(readFileSync(tarballs[name])).buffer;
    expect((await publint({ pack: { tarball }, level: 'warning' })).messages).toEqual([]);
    const directory = join(projects[project], 'node_modules', name);
    const read = (path) => readFileSync(join(directory, path), 'utf8');
    const { dependencies, peerDependencies, optionalDependencies } = JSON.parse(read('package.json'));
    expect({ ...dependencies, ...peerDependencies, ...optionalDependencies }).toEqual({});
    expect(readdirSync(directory)).toContain('README.md');
    expect(read('LICENSE')).toBe(readFileSync(join(ROOT, 'LICENSE'), 'utf8'));
    const licences = read(`${dist}/THIRD-PARTY-LICENSES.txt`);
    expect(bundled.filter((dependency) => !licences.includes(`-\n${dependency} `))).toEqual([]);
  });

  describe.for([
    ['root', 'millrace/client', 'millrace/server'],
    ['scoped', '@millrace/client', '@millrace/server'],
  ])('the %s install', ([project, client, server]) => {
    test('serves a queue and its console, and works from ESM and CommonJS', () =>
      expectToServe(projects[project], client, server));

    test('gives a bundler for browsers the build with no Node in it', async () => {
      const resolve = `console.log(require.resolve('${client}'))`;
      const path = (await node(projects[project], '--conditions=browser', '--eval', resolve)).trim();
      expect(path).toMatch(/browser\.js$/);
      expect(readFileSync(path, 'utf8')).not.toMatch(/["']node:|\bnew Function\b|\beval\(/);
    });

    test('compiles under strict TypeScript, with no @types/node and no skipLibCheck', async () => {
      const source = `import { connect, type TableStatus } from '${client}';
        import { startServer } from '${server}';
        export async function main(): Promise<TableStatus[]> {
          await using client = await connect((await startServer({ queues: ['Work'] })).url);
          await client.consume<{ id: number }>('Work', (message) => message.data.id.toFixed());
          // @ts-expect-error A topic is a string.
          await client.publish(1, {});
          return (await client.status()).tables;
        }`;
      const files = ['typed.mts', 'typed.cts'];
      for (const file of files) writeFileSync(join(projects[project], file), source);
      const compilerOptions = { strict: true, module: 'node16', target: 'es2022', types: [], noEmit: true };
      writeFileSync(join(projects[project], 'tsconfig.json'), JSON.stringify({ compilerOptions, files }));
      expect(await node(projects[project], join(ROOT, 'node_modules/typescript/bin/tsc'))).toBe('');
    });
  });
});

test.runIf(process.env.INSTALL_FROM_GIT)(
  'an install from git builds itself, and serves a queue, its console and its SDK (npm run test:install)',
  { timeout: GIT_INSTALL_MS },
  async () => {
    const project = await install('git', `git+${pathToFileURL(ROOT).href.replace(/\/$/, '')}`);
    await expectToServe(project, 'millrace/client', 'millrace/server');
  },
);
