import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { type Disk, type DiskFile, type JournalOptions, nodeDisk, openJournal } from '../index.ts';
import { appendText } from './journal-contract.ts';

/** A scratch directory, and a journal in it, that last for one test. */
export function fixture(segmentBytes = 1_000_000) {
  const root = mkdtempSync(join(tmpdir(), 'millrace-journal-'));
  onTestFinished(() => rmSync(root, { recursive: true }));
  const directory = join(root, 'data', 'journal');
  const notices: string[] = [];
  const files = (suffix = '') =>
    readdirSync(directory)
      .filter((name) => name.endsWith(suffix))
      .sort()
      .map((name) => join(directory, name));
  const open = async (options: Partial<JournalOptions> = {}) => {
    const journal = await openJournal({
      directory,
      segmentBytes,
      reserveBytes: 65_536,
      onNotice: (text) => notices.push(text),
      ...options,
    });
    onTestFinished(() => journal.close());
    return journal;
  };
  /** Commits each group of texts, then closes the journal. */
  const write = async (...commits: string[][]) => {
    const journal = await open();
    const batches = [];
    for (const texts of commits) {
      batches.push(...texts.map((text) => appendText(journal, text)));
      await journal.commit();
    }
    await journal.close();
    return batches;
  };
  const snapshot = () => files().map((path) => [path, readFileSync(path, 'hex')]);
  return { root, directory, notices, files, open, write, snapshot };
}

export function flipBit(path: string, offset: number): void {
  const bytes = readFileSync(path);
  bytes[offset]! ^= 1 << (offset % 8);
  writeFileSync(path, bytes);
}

/** The real disk, with a hook that sees each call first and may throw. */
export function watchedDisk(before: (call: string, path: string) => void): Disk {
  const watch = <T extends object>(target: T, path?: string): T =>
    Object.fromEntries(
      Object.entries(target).map(([call, run]) => [
        call,
        (...args: unknown[]) => {
          before(call, path ?? String(args[0]));
          return call === 'open' ? watch<DiskFile>(run(...args), String(args[0])) : run(...args);
        },
      ]),
    ) as T;
  return watch(nodeDisk);
}
