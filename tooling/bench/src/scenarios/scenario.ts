import type { ServerProcess } from '../server-process.ts';
import type { System } from '../systems/system.ts';
import type { Figures } from '../workloads.ts';

export interface Scenario {
  name: string;
  description: string;
  defaults: { messages: number; rounds: number; systems?: string[] };
  /** One run. Every server that `start` gives shares one directory, and is killed afterwards. */
  run(trial: { system: System; messages: number; start(): Promise<ServerProcess> }): Promise<Figures>;
}
