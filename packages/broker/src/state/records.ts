import { type MessageType, type Ranges, topicKey, unpackAll } from '@millrace/base';
import type { Owner, QueueSettings, TopicFamily } from '@millrace/catalog';
import { FILLER_BYTE, type Journal } from '@millrace/journal';
import type { JobFailure, MessageOptions, Ok } from '@millrace/protocol';
import type { QueueFact } from '@millrace/queue';
import type { SchedulesRecord } from './schedules/schedule-records.ts';

/** What a journal batch holds: these, as MessagePack maps end to end. docs/journal-records.md describes each. */
export type JournalRecord =
  | FormatRecord
  | EpochRecord
  | MessagesRecord
  | ReceiptRecord
  | ForgetRecord
  | DefineRecord
  | RetireRecord
  | UndefineRecord
  | PauseRecord
  | FactRecord
  | SchedulesRecord
  | DefineTopicRecord
  | DeletedRecord
  | CarriedRecord
  | SnapshotRecord
  | LostRecord;

/** The records that this server writes, and the latest that it reads. */
export const FORMAT = 2;

/** It follows each start and each checkpoint, so that an earlier server meets it, and stops, before it writes anything. */
export interface FormatRecord {
  kind: 'format';
  version: number;
}

/** Messages from `first` on have this epoch in their bookmarks. */
export interface EpochRecord {
  kind: 'epoch';
  epoch: number;
  first: number;
}

/** A client's options, and what only the server may say of a message. */
export interface StoredOptions extends MessageOptions {
  /** For a dead letter or a redriven message: the message that it was made from, and the first in that line. */
  from?: { queue: string; seq: number; origin: number };
  /** For a dead letter: its first topic, and where its first body lies within its own, if it is there at all. */
  dead?: { topic: string; body?: [offset: number, length: number] };
  /** The schedule that published it. */
  schedule?: string;
  /** Here these are the numbers of its parts. */
  after?: number[];
  /** A later message comes after it. */
  part?: true;
  /** For a dead letter or a redriven message that once had parts: the outcome that holds each one's result, or 0. */
  uses?: number[];
  /** With `keepResult`: who published it. */
  user?: string;
  /** For an outcome, whose body is the result. */
  outcome?: Outcome;
}

/** How a message that keeps a result, or belongs to a flow, left one queue. */
export interface Outcome {
  seq: number;
  failure?: JobFailure;
  /** Its ack gave a result, which may be empty. */
  hasResult?: true;
}

export interface MessagesRecord {
  kind: 'messages';
  topic: string;
  type: MessageType;
  first: number;
  /** Repeated here so that the loss of the epoch's own record changes no bookmark. */
  epoch?: number;
  timeMs: number;
  sizes: number[];
  bodies: Uint8Array;
  options?: (StoredOptions | null)[];
  /** Redriven messages, for this queue alone. No other queue, SOW topic or replay sees them. */
  only?: string;
  /**
   * They have no bookmark, and no queue or replay sees them. They are the records of a SOW topic that is not journaled
   * or, with `only`, that queue's outcomes.
   */
  hidden?: boolean;
}

/** The reply to a request, in the same batch as the request's effects. A resend gets it again. */
export interface ReceiptRecord {
  kind: 'receipt';
  client: string;
  floor: number;
  timeMs: number;
  reply: Reply;
}

/** While a purge or a redrive is under way, its receipt says how far it has come, so that a resend goes on from there. */
export type Reply = Ok & { unfinished?: Progress };

export interface Progress {
  /** When the request first came: the time, the next message's number and the server's epoch. Later messages are spared. */
  readonly timeMs: number;
  readonly end: number;
  readonly epoch: number;
  /** The same for a SOW topic's records that have no number: the latest version in that epoch. */
  version?: number;
  /** The next message to look at. */
  from: number;
  count: number;
  skipped: number;
}

/** The client will resend nothing more. */
export interface ForgetRecord {
  kind: 'forget';
  client: string;
}

/** A queue's settings. They are journaled, so that a change never rewrites history. */
export interface QueueDefinition extends QueueSettings {
  /** For a LocalQueue in a cluster: the instance whose copy this is, and the copy's key where it is not `topicKey`. */
  instance?: string;
  key?: string;
  /** It was stored in format 1, and judges messages as that release did. The file's next definition replaces it. */
  format?: 1;
}

/** A definition that may read history. */
interface ReadsHistory {
  /** Where the journal started. A removal that did not finish leaves older segments, which a restart must not add. */
  start?: number;
}

/** A queue is new, changed or back. It covers the messages from number `from` on. */
export interface DefineRecord extends ReadsHistory {
  kind: 'define';
  definition: QueueDefinition;
  owner: Owner;
  from: number;
  /** The number of the next message. If `from` is earlier, the record is first in its batch. */
  at: number;
}

/** A queue is deleted, with all that it holds. No later queue of its name covers a message before number `at`. */
export interface UndefineRecord {
  kind: 'undefine';
  queue: string;
  timeMs: number;
  at: number;
}

/** A queue left the configuration. It keeps what it holds, and takes in nothing from number `at` on. */
export interface RetireRecord {
  kind: 'retire';
  queue: string;
  at: number;
}

export interface PauseRecord {
  kind: 'pause';
  queue: string;
  paused: boolean;
}

export type FactRecord = QueueFact & { queue: string; timeMs: number };

export interface TopicDefinition {
  name: string;
  messageType: MessageType;
  pattern?: TopicFamily;
  /** With none, a record's key is its message's `sowKey`. */
  keys: string[];
  preprocessing: string[];
  expires: boolean;
  durability: 'persistent' | 'transient';
}

/** A SOW topic is new, changed or back; or, if `retired`, has left the configuration and keeps its records. */
export interface DefineTopicRecord extends ReadsHistory {
  kind: 'define-topic';
  definition: TopicDefinition;
  retired?: boolean;
}

/** Records left a persistent SOW topic. */
export interface DeletedRecord {
  kind: 'deleted';
  topic: string;
  keys: string[];
  /** The messages that they were, for a definition that later takes over their topic and reads its history. */
  ranges?: Ranges;
  reason: 'deleted' | 'expired';
  timeMs: number;
}

/** Live messages, written again with their numbers before retention removes their segment. */
export type CarriedRecord = Omit<MessagesRecord, 'kind'> & { kind: 'carried' };

/** The whole state, written before retention removes records that it rests on. It is alone in its batch. */
export interface SnapshotRecord {
  kind: 'snapshot';
  /** The state is that of all batches before this position. Format 1 has none, and means the record's own. */
  position?: number;
  /** A `SavedState`. */
  state: unknown;
}

/** What a repair could not save: message numbers, and spans of positions as `[start, end, …]`. */
export interface LostRecord {
  kind: 'lost';
  ranges: Ranges;
  spans: number[];
}

/** The records of each batch from the one that holds message `first`, between positions `start` and `limit`. */
export function* readHistory(journal: Journal, first: number, limit: number, start = 0): Generator<JournalRecord[]> {
  let batch = journal.read(historyPosition(journal, first, start));
  // Retention may pass a reader that has paused.
  for (; batch && batch.position < limit; batch = journal.read(Math.max(batch.end, journal.start))) {
    yield decodeRecords(batch.payload);
  }
}

export function historyPosition(journal: Journal, first: number, start = 0): number {
  return Math.max(start, journal.find(first)?.position ?? journal.start);
}

export function decodeRecords(payload: Uint8Array): JournalRecord[] {
  return isFiller(payload) ? [] : (unpackAll(payload) as JournalRecord[]);
}

export function isFiller(payload: Uint8Array): boolean {
  return payload.length === 0 || payload[0] === FILLER_BYTE;
}

export function queueKey({ key, messageType, name }: QueueDefinition): string {
  return key ?? topicKey(messageType, name);
}
