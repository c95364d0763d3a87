import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';

export const natsProgram = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin']
  .map((directory) => join(directory, 'nats-server'))
  .find((path) => existsSync(path));

export async function startNats(): Promise<{ url: string; stop(): Promise<void> }> {
  const directory = mkdtempSync(join(tmpdir(), 'millrace-nats-'));
  const child = spawn(natsProgram!, ['-a', '127.0.0.1', '-p', '-1', '-js', '-sd', directory]);
  const exited = once(child, 'exit');
  let log = '';
  await new Promise<void>((resolve, reject) => {
    child.stderr.on('data', (text) => {
      log += text;
      if (log.includes('Server is ready')) resolve();
    });
    exited.then(() => reject(new Error(log)), reject);
  });
  return {
    url: `nats://${/client connections on (\S+)/.exec(log)![1]}`,
    async stop() {
      child.kill('SIGKILL');
      await exited;
      rmSync(directory, { recursive: true });
    },
  };
}
