import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { Argument, Command, InvalidArgumentError, Option } from 'commander';
import { groups, scenarios, systems } from './catalog.ts';
import { PROGRAM_NAMES, setProgramPath } from './programs.ts';
import { formatNumber, report } from './report.ts';
import type { Scenario, Trial } from './scenarios/scenario.ts';
import { killOwned, type ServerProcess } from './server-process.ts';
import { STANDARD } from './shape.ts';
import { millrace } from './systems/millrace.ts';
import type { Setup, System } from './systems/system.ts';
import type { Figures } from './workloads/workloads.ts';

interface Flags {
  messages?: number;
  rounds?: number;
  system?: string[];
  dir: string;
}

function count(text: string): number {
  if (!/^[1-9]\d{0,8}$/.test(text)) throw new InvalidArgumentError('Give a whole number from 1 to 999999999.');
  return Number(text);
}

function makeScratch(dir: string): string {
  try {
    return mkdtempSync(join(resolve(dir), 'millrace-bench-'));
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new Error(
      `Cannot keep data in ${resolve(dir)} (${code}). Give --dir a directory that exists and is writable.`,
    );
  }
}

async function runOnce(
  scenario: Scenario,
  trial: Pick<Trial, 'system' | 'messages' | 'round'>,
  scratch: string,
): Promise<Figures> {
  const directory = join(scratch, trial.system.name);
  const servers: ServerProcess[] = [];
  async function launch(startIn: (directory: string) => Promise<ServerProcess>): Promise<ServerProcess> {
    mkdirSync(directory, { recursive: true });
    const server = await startIn(directory);
    servers.push(server);
    return server;
  }
  const start = (setup?: Partial<Setup>) => launch(() => trial.system.start({ directory, shape: STANDARD, ...setup }));
  async function reset(): Promise<void> {
    await Promise.all(servers.splice(0).map((server) => server.kill()));
    rmSync(directory, { recursive: true, force: true });
  }
  try {
    return await scenario.run({ ...trial, directory, start, launch, reset });
  } finally {
    await reset();
  }
}

function requireAbilities({ isMillraceOnly, needsResults }: Scenario, system: System): void {
  if (isMillraceOnly && system !== millrace) throw new Error('this scenario is for millrace alone');
  if (needsResults && !system.connectJobs) throw new Error('it has no results or flows');
}

async function runScenario(scenario: Scenario, flags: Flags, scratch: string): Promise<void> {
  const { messages, rounds } = { ...scenario.defaults, ...flags };
  const wanted = flags.system ?? (scenario.isMillraceOnly ? [millrace.name] : scenario.defaults.systems);
  const unit = scenario.unit ?? 'messages of 256 bytes';
  console.log(`\n${scenario.name}: ${scenario.description}; ${formatNumber(messages)} ${unit}`);
  const lack = scenario.missing?.();
  if (lack) return console.log(`Skipping it: ${lack}.`);
  const present = systems.filter((system) => {
    if (wanted ? !wanted.includes(system.name) : system.isOptional && !scenario.usesCluster) return false;
    try {
      requireAbilities(scenario, system);
      console.log(`${system.name}: ${system.describe()}`);
      return true;
    } catch (error) {
      console.log(`Skipping ${system.name}: ${(error as Error).message}.`);
      return false;
    }
  });
  if (present.length === 0) throw new Error('None of the chosen systems can run here.');

  const sizeFor = ({ share }: System) =>
    scenario.shareFactor && !flags.messages
      ? Math.ceil(messages * Math.min(1, share * scenario.shareFactor))
      : messages;
  for (const system of present) {
    if (sizeFor(system) !== messages) console.log(`${system.name} gets ${formatNumber(sizeFor(system))} messages.`);
  }

  const runs = new Map(present.map(({ name }): [string, Figures[]] => [name, []]));
  for (let round = 1; round <= rounds; round++) {
    // The order alternates, so that drift in the machine's speed favours no system.
    for (const system of round % 2 === 1 ? present : present.toReversed()) {
      const figures = await runOnce(scenario, { system, messages: sizeFor(system), round }, scratch);
      runs.get(system.name)!.push(figures);
      const text = Object.entries(figures).map(([figure, value]) => `${formatNumber(value)} ${figure}`);
      console.error(`round ${round}/${rounds} ${system.name}: ${text.join(', ')}`);
    }
  }
  const labels = present.map(({ name, syncsFirst }) => [name, syncsFirst ? 'syncs first' : 'does not sync first']);
  console.log(report(runs, Object.fromEntries(labels)));
}

async function bench(names: string[], flags: Flags): Promise<void> {
  const scratch = makeScratch(flags.dir);
  process.on('exit', () => {
    killOwned();
    rmSync(scratch, { recursive: true, force: true, maxRetries: 5 });
  });
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(1));
  console.log(`Node ${process.version} on ${availableParallelism()} cores (${cpus()[0]?.model}); data in ${flags.dir}`);
  const chosen = names.flatMap((name) => groups[name] ?? scenarios.filter((each) => each.name === name));
  for (const scenario of chosen) await runScenario(scenario, flags, scratch);
}

const program = new Command('npm run bench --')
  .description('Runs scenarios on Millrace and its peers. tooling/bench/README.md describes each.')
  .addArgument(
    new Argument('[scenario...]', 'what to run; name these before --system')
      .choices([...Object.keys(groups), ...scenarios.map(({ name }) => name)])
      .default(['standard']),
  )
  .option('--messages <n>', "messages in each run (default: the scenario's own)", count)
  .option('--rounds <n>', "runs of each system (default: the scenario's own)", count)
  .addOption(new Option('--system <name...>', 'run only these').choices(systems.map(({ name }) => name)))
  .option('--dir <dir>', 'where the servers keep their data', tmpdir())
  .action(bench);
for (const name of PROGRAM_NAMES) {
  program.option(`--${name} <path>`, `the ${name} to run`, (path) => {
    try {
      setProgramPath(name, resolve(path));
    } catch (error) {
      throw new InvalidArgumentError(`${(error as Error).message}.`);
    }
  });
}

await program.parseAsync().catch((error: Error) => {
  console.error(`error: ${error.message}`);
  // A server that was still starting would keep this process alive.
  process.exit(1);
});
