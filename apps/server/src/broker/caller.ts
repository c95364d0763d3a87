import type { MessageType } from '@millrace/protocol';
import type { Client } from '@millrace/queue';

/** The client on one connection, once it has said hello. Leases belong to this object. */
export interface Caller extends Client {
  /** The same on every connection of one client object. */
  readonly identity: string;
  readonly type: MessageType;
}
