import type { Launch, ServerProcess } from '../server-process.ts';
import type { Setup, System } from '../systems/system.ts';
import type { Figures } from '../workloads/workloads.ts';

export interface Trial {
  system: System;
  messages: number;
  /** From 1. */
  round: number;
  directory: string;
  /** Every server that it gives shares the directory, and is killed afterwards. */
  start(setup?: Partial<Setup>): Promise<ServerProcess>;
  /** As `start`, for a server that the scenario starts in its own way. */
  launch: Launch;
  /** Kills the servers and empties their directory. */
  reset(): Promise<void>;
}

export interface Scenario {
  name: string;
  description: string;
  defaults: { messages: number; rounds: number; systems?: string[] };
  /** What `messages` counts, if not messages of 256 bytes. */
  unit?: string;
  /** With this, each system gets only its `share` of the default size, multiplied by it. */
  shareFactor?: number;
  /** Whether the `followers` system runs too. */
  usesCluster?: boolean;
  /** It needs filters or views, or starts Millrace in its own way. */
  isMillraceOnly?: boolean;
  needsResults?: boolean;
  /** Why it cannot run here, if it cannot. */
  missing?(): string | undefined;
  run(trial: Trial): Promise<Figures>;
}

/** Measures two cases, each on a new and empty server. They take turns at going first, so that drift favours neither. */
export async function compare<Case, Server = ServerProcess>(
  { round, start, reset }: Pick<Trial, 'round' | 'reset'> & { start(): Promise<Server> },
  cases: readonly [Case, Case],
  measure: (server: Server, which: Case) => Promise<Figures>,
): Promise<[Figures, Figures]> {
  const results: [Figures, Figures] = [{}, {}];
  for (const index of round % 2 === 1 ? [0, 1] : [1, 0]) {
    results[index] = await measure(await start(), cases[index]!);
    await reset();
  }
  return results;
}

/** The trial's size, after a tenth of it. */
export function tenthAndWhole({ messages }: Trial): [number, number] {
  return [Math.ceil(messages / 10), messages];
}

/** Each figure at both sizes, and their ratio. */
export function growth([small, large]: [Figures, Figures]): Figures {
  return Object.fromEntries(
    Object.keys(small).flatMap((figure) => [
      [`${figure}, small`, small[figure]!],
      [`${figure}, large`, large[figure]!],
      [`${figure}, large / small`, large[figure]! / small[figure]!],
    ]),
  );
}
