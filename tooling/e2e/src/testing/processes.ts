import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished, vi } from 'vitest';

export const ROOT = fileURLToPath(new URL('../../../..', import.meta.url));
export const COMMAND = join(ROOT, 'apps/server/bin/millrace.js');
export const FREE_PORTS = ['--listen', '127.0.0.1:0', '--admin', '127.0.0.1:0'];

export const until = (check, timeout = 40_000) => vi.waitUntil(check, { timeout, interval: 5 });

export function scratch() {
  const directory = mkdtempSync(join(tmpdir(), 'millrace-e2e-'));
  onTestFinished(() => rmSync(directory, { recursive: true, force: true }));
  return directory;
}

/** Starts a Node program that cannot outlive the test. */
export function start(args, { env = {}, cwd = ROOT, atEnd = onTestFinished, detached = false } = {}) {
  const child = spawn(process.execPath, args, {
    cwd,
    detached,
    env: { ...process.env, MILLRACE_URL: undefined, ...env },
  });
  const run = { child, stdout: '', stderr: '', code: undefined };
  child.stdout.setEncoding('utf8').on('data', (text) => (run.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (run.stderr += text));
  child.stdin.on('error', () => {});
  const ended = new Promise((resolve) => {
    child.on('close', (code, signal) => {
      run.code = code ?? signal;
      resolve({ code: run.code, stdout: run.stdout, stderr: run.stderr });
    });
  });
  const kill = (signal = 'SIGKILL') => {
    child.kill(signal);
    return ended;
  };
  atEnd(() => kill());
  async function printed(pattern) {
    await until(() => pattern.test(run.stdout) || run.code !== undefined);
    const match = pattern.exec(run.stdout);
    if (!match) throw new Error(`Exited ${run.code} without printing ${pattern}:\n${run.stdout}${run.stderr}`);
    return match;
  }
  return Object.assign(run, { ended, kill, printed });
}

/** Starts `millrace serve`. Its `restart` kills it and starts it again, on the same port and journal. */
export async function serve(
  args = ['--queue', 'Work'],
  { directory = scratch(), nodeFlags = [], command = COMMAND } = {},
) {
  const cwd = scratch();
  const data = join(directory, 'journal');
  const server = {
    data,
    launch: (...words) => start([COMMAND, ...words], { env: { MILLRACE_URL: server.url } }),
    run(words, input = '') {
      const run = server.launch(...words);
      run.child.stdin.end(input);
      return run.ended;
    },
    async queue(name = 'Work') {
      const queues = await (await fetch(new URL('/api/queues', server.adminUrl))).json();
      return queues.find((queue) => queue.name === name);
    },
    async restart(signal) {
      await server.process.kill(signal);
      await listen(new URL(server.url).host);
    },
  };
  // A restarted server must outlast the test's clients too, or each would wait for it as it closes.
  const kills = [];
  const atEnd = (kill) => kills.push(kill);
  onTestFinished(() => Promise.all(kills.map((kill) => kill())));
  async function listen(address) {
    const flags = ['--data', data, '--listen', address, '--admin', '127.0.0.1:0'];
    server.process = start([...nodeFlags, command, 'serve', ...args, ...flags], {
      cwd,
      atEnd,
      env: { STORAGE_DIR: data },
    });
    [, server.adminUrl, server.url] = await server.process.printed(/^admin on (\S+)\nlistening on (\S+)\n/);
  }
  await listen('127.0.0.1:0');
  return server;
}
