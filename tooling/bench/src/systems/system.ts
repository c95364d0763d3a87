import type { Payload } from '../payload.ts';
import type { ServerProcess } from '../server-process.ts';

export const QUEUE = 'bench';
export const BACKLOG = 1000;

/** A queue server, and the best way to use it from Node. */
export interface System {
  name: string;
  /** Whether the server itself can filter and aggregate. Only such a system is given a `config`. */
  hasExpressions: boolean;
  /** The part of `standard`'s default size that it is given, so that a slow system's round takes no longer. */
  share: number;
  /** Whether a message is on disk before its publish is confirmed. */
  syncsFirst: boolean;
  /** Why it cannot run here, if it cannot. */
  missing(): string | undefined;
  /** Resolves when it serves. The directory may hold an earlier process's data. */
  start(directory: string, config?: string): Promise<ServerProcess>;
  connect(address: string): Promise<Connection>;
}

export interface Connection {
  /** Resolves once the server has confirmed all. */
  publish(payloads: Payload[]): Promise<unknown>;
  /** Resolves once subscribed. `done` resolves when `count` messages are decoded and their acks confirmed. */
  consume(count: number, receive: (payload: Payload) => void): Promise<{ done: Promise<void> }>;
  close(): Promise<void>;
}
