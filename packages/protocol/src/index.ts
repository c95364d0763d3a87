export { checkCommand } from './check-command.ts';
export type {
  Ack,
  Backup,
  Cancel,
  Command,
  CommandOf,
  Commit,
  Delete,
  Expire,
  Extend,
  Hello,
  Ping,
  Publish,
  Reclaim,
  Redrive,
  Replace,
  Request,
  Selection,
  Stop,
  Subscribe,
  Unsubscribe,
} from './commands.ts';
export type {
  Copied,
  Delivery,
  Ended,
  JobFailure,
  JobOutcome,
  LeasesLost,
  ListedSchedule,
  Ok,
  OutOfFocus,
  Part,
  Progressed,
  Published,
  Refusal,
  ServerEvent,
  Settled,
  Snapshot,
  Subscribed,
  Unheard,
  Welcome,
} from './events.ts';
export { isWhole } from './field-rules.ts';
export { decodeCommands, decodeFrame, encodeFrame, type FrameEntry } from './frame.ts';
export { serveEvents, serveFrames } from './framing.ts';
export {
  CLIENT_SILENT_BEATS_MAX,
  creditCost,
  ERROR_LENGTH_MAX,
  FRAME_DEPTH_MAX,
  FRAME_VALUES_MAX,
  HEARTBEAT_MS,
  HEARTBEAT_MS_MAX,
  HEARTBEAT_MS_MIN,
  headerLength,
  PART_BYTES,
  PROGRESS_LENGTH_MAX,
  PUBLISH_ID_LENGTH_MAX,
  REQUEST_LINKS_MAX,
  REQUEST_MESSAGES_MAX,
  REQUEST_TOPICS_MAX,
  REVISION,
  SCHEDULE_BYTES_MAX,
  SERVER_SILENT_BEATS_MAX,
  STACK_LENGTH_MAX,
  SUBPROTOCOL,
} from './limits.ts';
export { type CommandListener, type EventLink, type Link, type LinkListener, type Peer, refuseLink } from './link.ts';
export { type Group, LAST_ERROR_HEADER, type ListedMessage, PAGE_MAX, STATES, type State } from './listing.ts';
export { checkSizes, checkTopicLimits, type MessageOptions, type Messages } from './messages.ts';
export {
  type ClusterStatus,
  QUEUE_SORTS,
  type QueueSort,
  type QueueStatus,
  type Sample,
  type Status,
  type TableStatus,
} from './status.ts';
export type { QueueTrace, Trace } from './trace.ts';
