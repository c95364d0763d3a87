import { Command, InvalidArgumentError, Option } from 'commander';
import { TARGETS } from './targets.ts';
import { watch } from './watch.ts';

function positive(text: string): number {
  if (/^[1-9]\d{0,8}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a whole number from 1 to 999999999.');
}

const options = new Command('fuzz')
  .description('Feeds seeded, mutated inputs to the parsers, and reports a crash or a hang.')
  .option('--inputs <count>', 'how many inputs in all', positive, 1_000_000)
  .option('--seed <seed>', 'decides the inputs', positive, 1)
  .addOption(new Option('--target <name>', 'give every input to one target').choices(Object.keys(TARGETS)))
  .parse()
  .opts<{ inputs: number; seed: number; target?: string }>();

const { seed } = options;
for (const target of options.target ? [options.target] : Object.keys(TARGETS)) {
  const inputs = options.target ? options.inputs : Math.ceil((options.inputs * TARGETS[target]!.share) / 1000);
  const startMs = performance.now();
  const { tried, accepted, failure } = await watch(new URL('worker.js', import.meta.url), { target, seed, inputs });
  const seconds = ((performance.now() - startMs) / 1000).toFixed(1);
  console.log(`${target.padEnd(12)} ${tried} inputs, ${accepted} accepted, ${seconds} s`);
  if (!failure) continue;
  process.exitCode = 1;
  console.log(`${failure.reason}\nInput, in base64: ${failure.input.toString('base64')}`);
  console.log(`Repeat it: npm run fuzz -- --target ${target} --seed ${seed} --inputs ${Math.max(tried, 1)}`);
}
