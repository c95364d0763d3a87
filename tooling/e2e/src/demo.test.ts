import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { ROOT, start } from './testing/processes.ts';

const DEMO = 'examples/demo/main.js';
const COUNTS = '12 published: 12 done, 0 lost, 0 done twice, 1 redelivered, 0 left in the queue.';

test('the demo serves on, its suggestions work, a second one runs beside it, and it leaves nothing', async () => {
  const demo = start([DEMO]);
  await demo.printed(/Ctrl-C/);
  expect(demo.stdout).toContain(COUNTS);

  const [, consumed, replayed] = demo.stdout
    .match(/^ {2}node .*$/gm)
    .map((command) => execSync(command, { cwd: ROOT, encoding: 'utf8', stdio: 'pipe', timeout: 30_000 }));
  expect(consumed).toBe('{"hello":"world"}\n');
  expect(replayed.trim().split('\n')).toHaveLength(13);

  expect(await start([DEMO, '--once']).ended).toMatchObject({ code: 0, stdout: expect.stringContaining(COUNTS) });

  expect(await demo.kill('SIGTERM')).toMatchObject({ code: 0, stderr: '' });
  expect(existsSync(/journal in (.*)\.\n/.exec(demo.stdout)[1])).toBe(false);
});

test('stopping the demo in mid-run ends its workers', async () => {
  const demo = start([DEMO]);
  await demo.printed(/Published/);
  await demo.kill('SIGTERM');
  const pids = [...demo.stdout.matchAll(/\(process (\d+)\)/g)].map(([, pid]) => Number(pid));
  expect(pids).toHaveLength(3);
  for (const pid of pids) expect(() => process.kill(pid, 0)).toThrow('ESRCH');
});
