import { inspect } from 'node:util';
import { parentPort, workerData } from 'node:worker_threads';
import { Random } from '../../sim/src/world/random.ts';
import { TARGETS } from './targets.ts';
import type { Job } from './watch.ts';

const { target: name, seed, inputs, directory, progress, latest } = workerData as Job;
const target = await TARGETS[name]!.open(directory);
const random = new Random(seed);
try {
  for (let count = 1; count <= inputs; count++) {
    const input = target.generate(random);
    latest.set(input.subarray(0, latest.length));
    progress[0] = count;
    progress[1] = input.length;
    if (await target.run(input)) progress[2]!++;
  }
  await target.close?.();
  parentPort!.postMessage(undefined);
} catch (error) {
  parentPort!.postMessage(`crash: ${inspect(error)}`);
}
