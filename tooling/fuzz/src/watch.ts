import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { Worker } from 'node:worker_threads';

const HEAP_MIB = 256;
const INPUT_BYTES_KEPT = 1024 * 1024;

interface Run {
  target: string;
  seed: number;
  inputs: number;
}

export interface Job extends Run {
  directory: string;
  /** Inputs begun, the length of the latest, and inputs accepted. Shared, so it can be read while the worker hangs. */
  progress: Uint32Array;
  latest: Uint8Array;
}

interface Outcome {
  tried: number;
  accepted: number;
  failure?: { reason: string; input: Buffer };
}

/** Runs one target in a worker with a capped heap, until its inputs are done or one crashes or hangs. */
export async function watch(script: URL, run: Run, hangMs = 10_000): Promise<Outcome> {
  const directory = await mkdtemp(join(tmpdir(), 'millrace-fuzz-'));
  const progress = new Uint32Array(new SharedArrayBuffer(12));
  const latest = new Uint8Array(new SharedArrayBuffer(INPUT_BYTES_KEPT));
  const workerData: Job = { ...run, directory, progress, latest };
  const worker = new Worker(script, { workerData, resourceLimits: { maxOldGenerationSizeMb: HEAP_MIB } });
  let watchdog: NodeJS.Timeout | undefined;
  const reason = await new Promise<string | undefined>((resolve) => {
    let seen = -1;
    watchdog = setInterval(() => {
      if (progress[0] === seen) resolve(`hang: one input took more than ${hangMs} ms`);
      seen = progress[0]!;
    }, hangMs);
    worker.on('message', resolve);
    worker.on('error', (error) => resolve(`crash: ${inspect(error)}`));
    worker.on('exit', () => resolve('hang: the worker waited for something that could never happen'));
  });
  clearInterval(watchdog);
  await worker.terminate();
  await rm(directory, { recursive: true, force: true });
  const failure = reason === undefined ? undefined : { reason, input: Buffer.from(latest.subarray(0, progress[1])) };
  return { tried: progress[0]!, accepted: progress[2]!, failure };
}
