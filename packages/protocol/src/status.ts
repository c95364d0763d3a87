import type { MessageType } from './message-type.ts';

export interface Status {
  server: string;
  /** Those that the user may read in full, or all of them for an admin. */
  queues: QueueStatus[];
  cluster?: ClusterStatus;
}

export interface QueueStatus {
  name: string;
  messageType: MessageType;
  available: number;
  leased: number;
  delayed: number;
  subscriptions: number;
}

export interface ClusterStatus {
  /** Null while no instance leads. */
  leader: string | null;
  /** The live instances. `lagBytes` is how far an instance's copy of the journal is behind the furthest. */
  members: { name: string; lagBytes: number }[];
}
