/** The WebSocket subprotocol. It carries the protocol's version. */
export const SUBPROTOCOL = 'millrace.v1';

/** It grows when commands or fields are added. An earlier server ignores new fields, so a client checks before it relies on one. */
export const REVISION = 2;

/** The most messages that one publish, ack, cancel or extension may name. */
export const REQUEST_MESSAGES_MAX = 65_536;

/** The most topics in one `publishMany`, and queues in one `ackMany`. */
export const REQUEST_TOPICS_MAX = 1024;

/** Each end sends something at least this often. */
export const HEARTBEAT_MS = 2000;
export const HEARTBEAT_MS_MIN = 10;
export const HEARTBEAT_MS_MAX = 600_000;

/** Silent heartbeats before a client gives up on its server: few, so that it fails over soon. */
export const CLIENT_SILENT_BEATS_MAX = 3;

/** Silent heartbeats before a server gives up on a client: more, since a busy handler can block the client's loop. */
export const SERVER_SILENT_BEATS_MAX = 15;

/** The size of a `part`. A link must carry one within `CLIENT_SILENT_BEATS_MAX` heartbeats. */
export const PART_BYTES = 64 * 1024;

/** What one delivered message takes from its subscription's credit. */
export function creditCost(bodyBytes: number): number {
  return bodyBytes + 64;
}

/** The positions in all the `after` lists of one request. */
export const REQUEST_LINKS_MAX = 262_144;
export const PUBLISH_ID_LENGTH_MAX = 256;
/** The JSON text of a job's progress. */
export const PROGRESS_LENGTH_MAX = 16_384;
/** A schedule's message, headers included. It is kept in memory. */
export const SCHEDULE_BYTES_MAX = 64 * 1024;
export const ERROR_LENGTH_MAX = 1024;
export const STACK_LENGTH_MAX = 8192;

/** How deep a client's frame may nest, and how many values it may hold. Keys count, and numeric ones for more. */
export const FRAME_DEPTH_MAX = 16;
export const FRAME_VALUES_MAX = 1_000_000;

/** What a message's headers add to its size. */
export function headerLength(headers: Record<string, string> | undefined): number {
  let length = 0;
  for (const name in headers) length += name.length + headers[name]!.length;
  return length;
}
