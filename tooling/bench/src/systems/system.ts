import type { ServerProcess } from '../server-process.ts';
import type { Shape } from '../shape.ts';
import type { Payload } from '../workloads/payload.ts';

export interface Setup {
  /** It may hold an earlier process's data. */
  directory: string;
  shape: Shape;
  /** The text of an AMPSConfig, in place of what the shape calls for. Only for a scenario that `isMillraceOnly`. */
  config?: string;
  /** Added to each of the server's syncs. */
  syncDelayMs?: number;
}

/** A queue server, and the best way to use it from Node. */
export interface System {
  name: string;
  /** The part of a scenario's default size that it is given, so that a slow system's round takes no longer. */
  share: number;
  /** Whether a message is on disk before its publish is confirmed. */
  syncsFirst: boolean;
  /** It runs only when `--system` names it, or the scenario `usesCluster`. */
  isOptional?: boolean;
  /** What runs, with its version. It throws if that is not installed. */
  describe(): string;
  /** Resolves when it serves the shape's queues. */
  start(setup: Setup): Promise<ServerProcess>;
  connect(address: string, shape: Shape): Promise<Connection>;
  /** Starts workers that do `step`, each this many at once. Only a system that keeps results has it. */
  connectJobs?(address: string, concurrency: number, step: Step): Promise<Jobs>;
}

/** A job's work. `earlier` is the result of the job before it in a flow. */
export type Step = (data: Payload, earlier?: number) => number;

/** Each call resolves with the result of its last job. */
export interface Jobs {
  request(data: Payload): Promise<number>;
  /** Stores a job for each of `STEP_QUEUES` at once. Each waits for the one before it. */
  flow(data: Payload): Promise<number>;
}

/** A failure is left unhandled, which ends the client process and so the run. */
export interface Connection {
  /** Resolves once the server has confirmed all. */
  publish(payloads: Payload[]): Promise<unknown>;
  /** The same for a publisher that has only one. */
  publishOne?(payload: Payload): Promise<unknown>;
  /** Decodes and acks what these queues give. Resolves once subscribed. */
  consume(queues: number[], receive: (payload: Payload, queue: number) => void): Promise<unknown>;
  /** Resolves once the server has confirmed the acks of all that has been received. */
  settle(): Promise<unknown>;
}
