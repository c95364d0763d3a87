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
  type TableStatus,
  type Trace,
} from '@millrace/protocol';
export type * from './types.ts';
export { type FilterValue, where } from './where.ts';
