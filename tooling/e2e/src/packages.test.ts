import { execFile } from 'node:child_process';
import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { publint } from 'publint';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { FREE_PORTS, ROOT, scratch, start } from './testing/processes.ts';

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

const TRACED_JOB = `(async () => {
  const exporter = new sdk.InMemorySpanExporter();
  new sdk.NodeTracerProvider({ spanProcessors: [new sdk.SimpleSpanProcessor(exporter)] }).register();
  const server = await startServer({ temporary: true, queues: ['Jobs'] });
  const client = await connect(server.url, { telemetry: openTelemetry() });
  await client.publish('Jobs', 1);
  await new Promise((resolve) => client.consume('Jobs', resolve));
  await client.close();
  await server.close();
  const spans = exporter.getFinishedSpans();
  const traces = new Set(spans.map((span) => span.spanContext().traceId));
  console.log(JSON.stringify({ names: spans.map((span) => span.name), traces: traces.size }));
})();`;

const installedHere = (name) => realpathSync(join(ROOT, 'tooling/e2e/node_modules', name));

async function expectToServe(project, client, server) {
  const flags = ['--queue', 'Work', '--data', scratch(), ...FREE_PORTS];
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
    // npm cannot pack it where pnpm keeps it.
    const api = join(outside, 'api');
    cpSync(installedHere('@opentelemetry/api'), api, { recursive: true });
    // Without scripts, since a build would replace dist/ under the other tests.
    const directories = [ROOT, join(ROOT, 'packages/client'), join(ROOT, 'apps/server'), api];
    for (const { name, filename } of JSON.parse(
      await npm(outside, 'pack', '--json', '--ignore-scripts', ...directories),
    )) {
      tarballs[name] = join(outside, filename);
    }
    const installs = {
      root: [tarballs.millrace],
      scoped: [tarballs['@millrace/client'], tarballs['@millrace/server']],
    };
    for (const [name, packages] of Object.entries(installs)) {
      [projects[name], projects[`${name}-traced`]] = await Promise.all([
        install(name, '--offline', ...packages),
        install(`${name}-traced`, '--offline', ...packages, tarballs['@opentelemetry/api']),
      ]);
    }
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
    const manifest = JSON.parse(read('package.json'));
    expect({ ...manifest.dependencies, ...manifest.optionalDependencies }).toEqual({});
    const peers = Object.keys(manifest.peerDependencies ?? {});
    expect(peers.filter((peer) => !manifest.peerDependenciesMeta?.[peer]?.optional)).toEqual([]);
    expect(readdirSync(directory)).toContain('README.md');
    expect(read('LICENSE')).toBe(readFileSync(join(ROOT, 'LICENSE'), 'utf8'));
    const licences = read(`${dist}/THIRD-PARTY-LICENSES.txt`);
    expect(bundled.filter((dependency) => !licences.includes(`-\n${dependency} `))).toEqual([]);
  });

  describe.for([
    ['root', 'millrace/client', 'millrace/server', 'millrace/otel'],
    ['scoped', '@millrace/client', '@millrace/server', '@millrace/client/otel'],
  ])('the %s install', ([project, client, server, otel]) => {
    test('serves a queue and its console, and works from ESM and CommonJS', () =>
      expectToServe(projects[project], client, server));

    test('traces a job from ESM and CommonJS, once the OpenTelemetry API is installed', async () => {
      const cwd = projects[`${project}-traced`];
      const sdk = '@opentelemetry/sdk-trace-node';
      symlinkSync(installedHere(sdk), join(cwd, 'node_modules', sdk));
      const programs = {
        'traced.mjs': `import { connect } from '${client}'; import { startServer } from '${server}';
          import { openTelemetry } from '${otel}'; import * as sdk from '${sdk}';`,
        'traced.cjs': `const { connect } = require('${client}'); const { startServer } = require('${server}');
          const { openTelemetry } = require('${otel}'); const sdk = require('${sdk}');`,
      };
      for (const [file, imports] of Object.entries(programs)) {
        writeFileSync(join(cwd, file), `${imports}\n${TRACED_JOB}`);
        expect(JSON.parse(await node(cwd, file))).toEqual({ names: ['send Jobs', 'process Jobs'], traces: 1 });
      }
    });

    test.for(['import', 'require'])('names the missing OpenTelemetry API when %s loads the tracing', async (load) => {
      const { code, stderr } = await start(['--eval', `${load}('${otel}')`], { cwd: projects[project], env }).ended;
      expect(code).toBe(1);
      expect(stderr).toMatch(/Cannot find (package|module) '@opentelemetry\/api'/);
    });

    test('gives a bundler for browsers the build with no Node in it', async () => {
      const resolve = `console.log(require.resolve('${client}'))`;
      const path = (await node(projects[project], '--conditions=browser', '--eval', resolve)).trim();
      expect(path).toMatch(/browser\.js$/);
      expect(readFileSync(path, 'utf8')).not.toMatch(/["']node:|\bnew Function\b|\beval\(/);
    });

    test('compiles under strict TypeScript, with no @types/node and no skipLibCheck', async () => {
      const source = `import { connect, type TableStatus } from '${client}';
        import { startServer } from '${server}';
        import { openTelemetry } from '${otel}';
        export async function main(): Promise<TableStatus[]> {
          await using client = await connect((await startServer({ queues: ['Work'] })).url, { telemetry: openTelemetry() });
          // @ts-expect-error It must be called.
          await connect('ws://127.0.0.1:9007', { telemetry: openTelemetry });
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
