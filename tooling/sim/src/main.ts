import { Command, InvalidArgumentError, Option } from 'commander';
import { simulate } from './simulate.ts';

const PROGRESS_SEEDS = 1000;

function whole(text: string): number {
  if (!/^[1-9]\d{0,8}$/.test(text)) throw new InvalidArgumentError('Give a whole number from 1 to 999999999.');
  return Number(text);
}

const options = new Command('npm run sim --')
  .description('Runs the server and the SDK through simulated faults. A seed always gives the same run.')
  .option('--seeds <count>', 'how many seeds to run', whole, 1000)
  .option('--from <seed>', 'the first seed', whole, 1)
  .addOption(new Option('--seed <seed>', 'run only this seed').argParser(whole).conflicts(['seeds', 'from']))
  .option('--verbose', 'print every event')
  .option('--bail', 'stop at the first failure')
  .parse()
  .opts<{ seeds: number; from: number; seed?: number; verbose?: true; bail?: true }>();

// A trace is often piped into a reader that stops early.
process.stdout.on('error', () => process.exit(1));

// Only a trace shows stacks, and the faults make many errors.
if (!options.verbose) Error.stackTraceLimit = 0;

const first = options.seed ?? options.from;
const wanted = options.seed === undefined ? options.seeds : 1;
const totals = new Map<string, number>();
let done = 0;
let failed = 0;
while (done < wanted && !(options.bail && failed > 0)) {
  const { counts, failure, traceHash } = await simulate(first + done++, options.verbose && console.log);
  for (const [what, count] of Object.entries(counts)) totals.set(what, (totals.get(what) ?? 0) + count);
  if (failure) {
    failed++;
    console.log(failure);
  }
  if (wanted === 1) console.log(`Trace hash ${traceHash}`);
  if (done % PROGRESS_SEEDS === 0 && done < wanted) console.error(`${done} of ${wanted} seeds, ${failed} failed`);
}
for (const what of [...totals.keys()].sort()) console.log(`${String(totals.get(what)).padStart(9)}  ${what}`);
const { user, system } = process.cpuUsage();
const cpuMs = Math.round((user + system) / 1000 / done);
console.log(`${done - failed} of ${done} seeds passed, from seed ${first}, at ${cpuMs} ms of CPU each.`);
process.exitCode = failed > 0 ? 1 : 0;
