import { checkTls } from './check-tls.ts';
import { nodePlatform, nodePlatformWith } from './node-platform.ts';
import { openClient } from './open-client.ts';
import type { Client, ConnectOptions } from './types.ts';

export {
  type ClusterStatus,
  type DropReason,
  type EndReason,
  type ErrorCode,
  type FailureReason,
  type MessageType,
  MillraceError,
  type QueueStatus,
  type QueueTrace,
  type Status,
  type Trace,
} from '@millrace/protocol';
export type * from './types.ts';
export { type FilterValue, where } from './where.ts';

/** Connects to the first of the addresses that answers, and stays connected until `close`. */
export async function connect(url: string | string[], options?: ConnectOptions): Promise<Client> {
  return openClient(options?.tls === undefined ? nodePlatform : nodePlatformWith(checkTls(options.tls)), url, options);
}
