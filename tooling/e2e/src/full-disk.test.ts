import { spawnSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { clientOf, held, MB, times, withJournal } from './testing/load.ts';
import { scratch, serve, until } from './testing/processes.ts';

const DISK_MB = 128;
const text = 'x'.repeat(16_000);

function mountSmallDisk(skip) {
  const directory = scratch();
  const mount = spawnSync('mount', ['-t', 'tmpfs', '-o', `size=${DISK_MB}m`, 'tmpfs', directory]);
  if (mount.status !== 0) skip(`A tmpfs cannot be mounted here: ${mount.error?.message ?? mount.stderr}`);
  onTestFinished(() => expect(spawnSync('umount', [directory]).status).toBe(0));
  return directory;
}

test.for(['the journal', 'another program'])(
  'on a disk filled by %s, the server restarts, refuses publishes, lets consumers drain, and resumes given room',
  async (filler, { skip }) => {
    const directory = mountSmallDisk(skip);
    const ballast = join(directory, 'ballast');
    const server = await serve(withJournal({ JournalSize: '4mb' }), { directory });
    const client = await clientOf(server, { timeoutMs: 5000 });
    const confirmed = [];
    let nextId = 0;
    /** Gives the error, if there is one. */
    async function publish() {
      const id = nextId++;
      try {
        await client.publish('Work', { id, text });
        confirmed.push(id);
      } catch (error) {
        return error;
      }
    }
    await Promise.all(times(200, publish));
    expect(confirmed).toHaveLength(200);

    const full = { code: 'storage_full', outcome: 'refused', message: expect.stringMatching(/disk.*full/) };
    if (filler === 'the journal') {
      writeFileSync(ballast, Buffer.alloc((DISK_MB / 2) * MB));
      let errors = [];
      while (errors.length === 0) errors = (await Promise.all(times(20, publish))).filter(Boolean);
      for (const error of errors) expect(error).toMatchObject(full);
    } else {
      expect(() => writeFileSync(ballast, Buffer.alloc(DISK_MB * MB))).toThrow(/ENOSPC/);
    }

    await server.restart();
    await expect(client.publish('Work', { text: text.repeat(64) })).rejects.toMatchObject(full);
    const received = [];
    await client.consume('Work', ({ data }) => received.push(data.text === text && data.id), { concurrency: 50 });
    await until(async () => (await held(server)) === 0, 15_000);
    await client.flush();
    expect(received).toEqual(confirmed);
    await server.restart();
    expect(await held(server)).toBe(0);

    rmSync(ballast);
    await until(async () => !(await publish()), 15_000);
    await until(() => received.length >= confirmed.length);
    expect(received).toEqual(confirmed);
  },
);
