import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { owned, type ServerProcess } from './server-process.ts';
import { STANDARD } from './shape.ts';
import type { Jobs, System } from './systems/system.ts';
import type { ContentWorkloadName } from './workloads/content-workloads.ts';
import type { Figures, Task, WorkloadName } from './workloads/workloads.ts';

const CLIENT = fileURLToPath(new URL('client-main.js', import.meta.url));
const PATIENCE_MS = 120_000;
const PATIENCE_MS_PER_MESSAGE = 2;

/** Runs a workload in a new process, so that no run inherits another's heap or compiled code. */
export function runClient(
  system: System,
  server: Pick<ServerProcess, 'address'> & Partial<ServerProcess>,
  workload: WorkloadName | ContentWorkloadName | keyof Jobs | 'bareStream',
  messages: number,
  { shape = STANDARD, stored = 0, perSecond }: Partial<Task> = {},
): Promise<Figures> {
  const task: Task = { messages, shape, stored, perSecond, pids: server.pids };
  const args = [CLIENT, system.name, server.address, workload, JSON.stringify(task)];
  const timeout = Math.min(PATIENCE_MS + (messages + stored) * PATIENCE_MS_PER_MESSAGE, 2 ** 31 - 1);
  return new Promise((resolve, reject) => {
    const child = execFile(process.execPath, args, { timeout }, (error, stdout, stderr) => {
      if (!error) return resolve(JSON.parse(stdout));
      const reason = error.killed ? `it was not done after ${timeout} ms, so messages may be missing` : stderr;
      reject(new Error(`The ${system.name} client failed: ${reason}`));
    });
    owned(child);
  });
}
