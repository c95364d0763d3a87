import { existsSync, readdirSync, readFileSync } from 'node:fs';

/** Why `cpuUs` cannot work here, if it cannot. */
export function missingCpuTimes(): string | undefined {
  return existsSync('/proc/self/schedstat') ? undefined : "it reads the server's CPU time from Linux's /proc";
}

/** The time that the living threads of these processes have spent on a core. */
export function cpuUs({ pids }: { pids: readonly number[] }): number {
  let totalNs = 0;
  for (const pid of pids) {
    for (const thread of readdirSync(`/proc/${pid}/task`)) {
      // The totals in `stat` move in steps of 10 ms, and these are in nanoseconds.
      totalNs += Number.parseInt(readFileSync(`/proc/${pid}/task/${thread}/schedstat`, 'utf8'), 10);
    }
  }
  return totalNs / 1000;
}
