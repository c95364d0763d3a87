import type { MessageType } from '@millrace/protocol';
import type { Client } from '@millrace/queue';
import type { Access } from '../entitlements/access.ts';

/** The client on one connection, once it has said hello. Leases belong to this object. */
export interface Caller extends Client {
  /** The same on every connection of one client object, and never the same for two users. */
  readonly identity: string;
  readonly type: MessageType;
  /** A reload may replace it, so ask again for each use. */
  access: Access;
}
