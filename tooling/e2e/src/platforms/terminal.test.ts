import { spawn } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { COMMAND, FREE_PORTS, scratch, until } from '../testing/processes.ts';

const PYTHON = '/usr/bin/python3';

/** Runs `serve` on a real pseudo-terminal, as the "$@" of a shell command. */
async function serveOnTerminal(script) {
  const cwd = scratch();
  const serve = [process.execPath, COMMAND, 'serve', ...FREE_PORTS];
  const driver = join(import.meta.dirname, 'terminal.py');
  const child = spawn(PYTHON, [driver, 'bash', '-c', script, 'bash', ...serve], { cwd });
  let printed = '';
  child.stdout.on('data', (text) => (printed += text));
  const read = (name) => (existsSync(join(cwd, name)) ? readFileSync(join(cwd, name), 'utf8') : '');
  const holder = () => Number(read('millrace-data/lock'));
  onTestFinished(() => {
    child.kill();
    try {
      if (holder()) process.kill(holder(), 'SIGKILL');
    } catch {
      // It has died, and the test says so.
    }
  });
  const said = (pattern) => until(() => pattern.exec(printed + read('nohup.out')), 20_000);
  const [, adminUrl] = await said(/admin on (\S+)\s+listening on/);
  return { said, holder, adminUrl, close: () => child.stdin.end() };
}

describe.runIf(existsSync(PYTHON))('serve on a terminal (needs /usr/bin/python3)', () => {
  test('reloads at a SIGHUP that is sent on purpose, and stops cleanly when the terminal closes', async () => {
    const { said, holder, adminUrl, close } = await serveOnTerminal('exec "$@"');
    process.kill(holder(), 'SIGHUP');
    await said(/has been reloaded/);
    expect((await fetch(`${adminUrl}/readyz`)).status).toBe(200);
    close();
    expect([(await said(/exit (\S+)/))[1], holder()]).toEqual(['0', 0]);
  });

  test('stops when the SIGHUP comes first and the terminal closes after it', async () => {
    // This shell passes on no signal, and outlives the terminal.
    const { said, holder, close } = await serveOnTerminal('trap "" HUP; "$@"; exit $?');
    process.kill(holder(), 'SIGHUP');
    await said(/has been reloaded/);
    close();
    expect([(await said(/exit (\S+)/))[1], holder()]).toEqual(['0', 0]);
  });

  test('outlives it under nohup', async () => {
    const { said, adminUrl, close } = await serveOnTerminal('exec nohup "$@"');
    close();
    await said(/has been reloaded/);
    expect((await fetch(`${adminUrl}/readyz`)).status).toBe(200);
  });

  test('outlives it if no SIGHUP comes, as after disown, though its log has nowhere to go', async () => {
    const { said, holder, adminUrl, close } = await serveOnTerminal('trap "" HUP; "$@"; exit $?');
    close();
    await said(/closed/);
    expect((await fetch(`${adminUrl}/api/reload`, { method: 'POST' })).status).toBe(200);
    process.kill(holder(), 'SIGTERM');
    expect((await said(/exit (\S+)/))[1]).toBe('0');
  });
});
