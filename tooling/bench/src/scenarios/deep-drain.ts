import { execFileSync } from 'node:child_process';
import { runClient } from '../run-client.ts';
import type { Scenario } from './scenario.ts';

/** Asks the kernel to forget what it has cached of each file. */
function evict(directory: string): void {
  const forget = ['dd', 'of={}', 'oflag=nocache', 'conv=notrunc,nocreat,fdatasync', 'count=0', 'status=none'];
  execFileSync('find', [directory, '-ignore_readdir_race', '-type', 'f', '-exec', ...forget, ';']);
}

export const deepDrain: Scenario = {
  name: 'deep-drain',
  description: 'fill a queue, restart the server, drop its files from the page cache, and consume all',
  defaults: { messages: 2_000_000, rounds: 3 },
  shareFactor: 1,
  missing: () => (process.platform === 'linux' ? undefined : 'it needs GNU dd and find'),

  async run({ system, messages, directory, start }) {
    const filled = await start();
    await runClient(system, filled, 'fill', messages);
    await filled.kill();
    const server = await start();
    evict(directory);
    return runClient(system, server, 'drain', messages);
  },
};
