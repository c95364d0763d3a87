// Installs the workspace when it needs it, then runs one turbo task. It runs in a fresh clone, so it imports only Node.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('../..', import.meta.url));
const read = (path) => readFileSync(join(root, path), 'utf8');
const { packageManager } = JSON.parse(read('package.json'));

function pnpm(...args) {
  const { status, error } = spawnSync('npx', ['-y', packageManager, ...args], {
    cwd: root,
    // Standard output belongs to the command that the user asked for.
    stdio: ['ignore', process.stderr, process.stderr],
    shell: process.platform === 'win32',
    env: { ...process.env, TURBO_TELEMETRY_DISABLED: '1', TURBO_NO_UPDATE_NOTIFIER: '1' },
  });
  if (error) console.error(`Could not run npx: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

const installedLock = 'node_modules/.pnpm/lock.yaml';
if (!existsSync(join(root, installedLock)) || read(installedLock) !== read('pnpm-lock.yaml')) {
  pnpm('install', '--frozen-lockfile', '--prod=false', '--config.confirm-modules-purge=false');
}

const task = process.argv[2];
if (task !== 'install') pnpm('exec', 'turbo', 'run', task, '--output-logs=errors-only', '--ui=stream');
