import { type ChildProcess, spawn } from 'node:child_process';
import { readFile } from 'node:fs/promises';

const OUTPUT_LENGTH_MAX = 10_000;
const START_MS_MAX = 120_000;

export interface ServerProcess {
  address: string;
  /** The processes whose CPU time is the server's. */
  pids: number[];
  /** The end of what it has printed. */
  output(): string;
  memory(): Promise<{ peakMiB: number; nowMiB: number }>;
  readonly isRunning: () => boolean;
  /** Sends SIGKILL and waits for the exit. */
  kill(): Promise<void>;
}

/** Has a server started in a run's directory, and killed afterwards. */
export type Launch = (start: (directory: string) => Promise<ServerProcess>) => Promise<ServerProcess>;

export interface ProcessOptions {
  env?: NodeJS.ProcessEnv;
  syncDelayMs?: number;
}

/** Why `memory` cannot work here, if it cannot. */
export function missingMemory(): string | undefined {
  return process.platform === 'linux' ? undefined : "it reads the server's memory from Linux's /proc";
}

const children = new Set<ChildProcess>();

/** Makes sure that a child does not outlive the benchmark. */
export function owned<Child extends ChildProcess>(child: Child): Child {
  children.add(child);
  return child.once('close', () => children.delete(child));
}

export function killOwned(): void {
  for (const child of children) child.kill('SIGKILL');
}

/** The command line that has strace hold up each of a program's syncs. The program keeps the child's process id. */
function withSlowSync(command: string[], delayMs: number): string[] {
  const calls = 'fsync,fdatasync';
  const rules = ['-e', `trace=${calls}`, '-e', `inject=${calls}:delay_exit=${delayMs * 1000}`];
  return ['strace', '-D', '-f', '--seccomp-bpf', '-qq', '-o', '/dev/null', ...rules, ...command];
}

/** Starts a server, and waits until `findAddress` finds in its output where it listens. */
export async function startServerProcess(
  program: string,
  args: string[],
  findAddress: (output: string) => string | undefined,
  { env = process.env, syncDelayMs }: ProcessOptions = {},
): Promise<ServerProcess> {
  const [file, ...rest] = syncDelayMs ? withSlowSync([program, ...args], syncDelayMs) : [program, ...args];
  const child = owned(spawn(file!, rest, { env, stdio: ['ignore', 'pipe', 'pipe'] }));
  const closed = new Promise((resolve) => child.once('close', resolve));
  let output = '';
  const address = await new Promise<string>((resolve, reject) => {
    const read = (chunk: Buffer) => {
      output = output.slice(-OUTPUT_LENGTH_MAX) + chunk;
      const found = findAddress(output);
      if (found) resolve(found);
    };
    setTimeout(() => reject(new Error(`${program} did not serve in time:\n${output}`)), START_MS_MAX).unref();
    child.stdout.on('data', read);
    child.stderr.on('data', read);
    child.on('error', reject).on('close', () => reject(new Error(`${program} exited before it served:\n${output}`)));
  });
  return {
    address,
    pids: [child.pid!],
    output: () => output,
    isRunning: () => child.exitCode === null && child.signalCode === null,
    async memory() {
      const status = await readFile(`/proc/${child.pid}/status`, 'utf8');
      const mib = (field: string) => Number(new RegExp(`${field}:\\s*(\\d+) kB`).exec(status)?.[1]) / 1024;
      return { peakMiB: mib('VmHWM'), nowMiB: mib('VmRSS') };
    },
    async kill() {
      child.kill('SIGKILL');
      await closed;
    },
  };
}
