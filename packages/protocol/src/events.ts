import type { EndReason, ErrorCode, OutOfFocusReason, Ranges } from '@millrace/base';
import type { Ping } from './commands.ts';
import type { Listing } from './listing.ts';
import type { Status } from './status.ts';
import type { Trace } from './trace.ts';

/** What a server sends. docs/protocol.md is the reference for every field. */
export type ServerEvent =
  Welcome | Ok | Refusal | Delivery | LeasesLost | OutOfFocus | Snapshot | End | Part | Ping | Ended | Progressed;

export interface Welcome {
  op: 'welcome';
  server: string;
  heartbeatMs: number;
  messageBytesMax: number;
  frameBytesMax: number;
  /** What the server understands: see `REVISION`. Absent for revision 1. */
  revision?: number;
}

/** A piece of a large frame. The pieces come in order, and laid end to end they are the frame. */
export interface Part {
  op: 'part';
  bytes: Uint8Array;
  /** Absent from the last piece. */
  more?: boolean;
}

export type Ok = { op: 'ok'; id: number } & Published &
  Subscribed &
  Settled &
  Copied &
  Listing &
  Awaited & { schedules?: ListedSchedule[]; trace?: Trace; status?: Status; spec?: Record<string, unknown> };

export interface Published {
  /** The nth message, from 0, has the bookmark `epoch|first + n|`. Both are absent if the topic is not journaled. */
  epoch?: number;
  first?: number;
  /** For `publishMany`, in place of `first`: one for each of its topics, or 0 where no message got a bookmark. */
  firsts?: number[];
  /** Messages that were not stored, in order. They take no number, so the next stored message has the next one. */
  refused?: { index: number; code: ErrorCode; message: string }[];
  /** Messages whose id was seen before, in order, each with the first one's bookmark. They take no number either. */
  duplicates?: { index: number; bookmark: string }[];
  /** For a publish, an ack or a commit: the topics whose messages were neither stored nor heard by a subscriber. */
  unheard?: Unheard[];
  /** For a commit: what became of each of its publishes. */
  published?: Published[];
}

export interface Awaited {
  /** For `await`: how the message ended or, if it has not, its latest progress. */
  outcome?: JobOutcome;
  progress?: string;
  /** For `parts`: each one's result, or nil where it gave none. */
  results?: (Uint8Array | null)[];
  /** For `parts`, `schedules` and `list`: another page follows. */
  more?: boolean;
}

/** How a message ended in a queue. It was acked unless there is a `failure`. */
export interface JobOutcome {
  result?: Uint8Array;
  failure?: JobFailure;
}

export interface JobFailure {
  /** `removed` is also a purge, and `lost` a message that a repair could not save. */
  reason: EndReason | 'lost';
  /** What its last attempt gave. */
  error?: string;
}

/** A message that this connection awaits has ended. */
export interface Ended extends JobOutcome {
  op: 'outcome';
  queue: string;
  epoch: number;
  seq: number;
  /** In place of the outcome, if this connection can no longer be given it. */
  refusal?: { code: ErrorCode; message: string };
}

export interface Progressed {
  op: 'progress';
  queue: string;
  epoch: number;
  seq: number;
  value: string;
}

export interface ListedSchedule {
  name: string;
  timing: Record<string, unknown>;
  topic: string;
  /** Absent, with its headers, unless the user made the schedule or may read all of its topic. */
  body?: Uint8Array;
  headers?: Record<string, string>;
  /** Null once it has no more firings. */
  nextAtMs: number | null;
  lastAtMs: number | null;
  /** Why its next firing is overdue. */
  problem?: string;
}

export interface Unheard {
  topic: string;
  /** The queue with the most similar name, among those that the client may publish to. */
  nearest?: string;
}

export interface Copied {
  /** Absent once the copy is complete. */
  chunk?: { file: string; offset: number; bytes: Uint8Array };
  totalBytes?: number;
}

export interface Subscribed {
  /** As granted, or 0 if the subscription covers no queue. */
  maxBacklog?: number;
  /** For a replay: where to resume if the connection is lost before the first message. */
  bookmark?: string;
}

export interface Settled {
  /** For `ackMany`, in place of `lost`: that of the queue at each index. In its `refused`, an index is a queue's too. */
  lostIn?: { index: number; lost: Ranges }[];
  /** How many messages the request changed. */
  count?: number;
  /** The messages that were left alone because the lease is not this client's. */
  lost?: Ranges;
  /** For a redrive: matches that stay, since they are no dead letters or their queue is gone. */
  skipped?: number;
  /** For an extension: the time that the leases now have left. Absent if the queue has no lease period. */
  leaseMs?: number;
}

/** With `id` it refuses that request. With `sub` it ends that subscription. With neither it ends the connection. */
export interface Refusal {
  op: 'error';
  id?: number;
  sub?: number;
  code: ErrorCode;
  message: string;
}

/** Messages for one subscription, as columns with one entry for each message. */
export interface Delivery {
  op: 'messages';
  sub: number;
  /** The topic that they were published to. */
  topic: string;
  /** With `seqs`, their bookmarks. Both are absent if the topic is not journaled. */
  epoch?: number;
  seqs?: number[];
  /** When they were published, in milliseconds since 1970. */
  times: number[];
  sizes: number[];
  bodies: Uint8Array;
  /** Absent when no message has headers. */
  headers?: (Record<string, string> | null)[];
  /** Their keys, in a query and in a subscription with `sow`, `delta`, `projection` or `grouping`, unless leased. */
  keys?: string[];
  /** Each body has only its key and the fields that changed. */
  delta?: boolean;
  /** The queue that leased them, and the token of that lease. Absent in pub/sub and replay. */
  queue?: string;
  lease?: string;
  /** The lease period, counted from sending. Absent if there is none. */
  leaseMs?: number;
  /** How long the leases outlast the connection. Only for a client that said `reclaims`. */
  graceMs?: number;
  /** Only with `counts`: the queue has no `RetryDelay`, so a cancelled message goes out again at once. */
  retriesAtOnce?: boolean;
  /** Delivery counts, from 1. Absent when all are 1. */
  counts?: number[];
  /** For each message, whether the result of its ack is kept. Absent when none is. */
  keepsResult?: boolean[];
  /** They are already removed from the queue, so a client hands them over even if the lease has ended. */
  atMostOnce?: boolean;
}

/** Leases that ended without their holder's asking: their period ran out, or another client acked the messages. */
export interface LeasesLost {
  op: 'lost';
  sub: number;
  queue: string;
  lease: string;
  ranges: Ranges;
}

/** The subscription has given all that it will, and is closed. */
interface End {
  op: 'end';
  sub: number;
}

/** Records have left a subscription's focus. */
export interface OutOfFocus {
  op: 'oof';
  sub: number;
  keys: string[];
  reason: OutOfFocusReason;
}

/** The records between `begin` and `end` are the whole state. What follows changes it. */
export interface Snapshot {
  op: 'snapshot';
  sub: number;
  phase: 'begin' | 'end';
}
