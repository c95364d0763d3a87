import { type MessageOptions, type MessageType, type Ok, unpackAll } from '@millrace/protocol';
import type { QueueFact } from '@millrace/queue';
import type { TopicPattern } from '../config/settings.ts';

/** What a journal batch holds: these, as MessagePack maps end to end. docs/journal-records.md describes each. */
export type JournalRecord =
  EpochRecord | MessagesRecord | ReceiptRecord | ForgetRecord | DefineRecord | RetireRecord | FactRecord;

/** Messages from `first` on have this epoch in their bookmarks. */
export interface EpochRecord {
  kind: 'epoch';
  epoch: number;
  first: number;
}

export interface MessagesRecord {
  kind: 'messages';
  topic: string;
  type: MessageType;
  first: number;
  timeMs: number;
  sizes: number[];
  bodies: Uint8Array;
  options?: (MessageOptions | null)[];
}

/** The reply to a request, in the same batch as the request's effects. A resend gets it again. */
export interface ReceiptRecord {
  kind: 'receipt';
  client: string;
  floor: number;
  timeMs: number;
  reply: Ok;
}

/** The client will resend nothing more. */
export interface ForgetRecord {
  kind: 'forget';
  client: string;
}

/** The settings that decide what enters a queue. They are journaled so that a change never rewrites history. */
export interface QueueDefinition {
  name: string;
  messageType: MessageType;
  underlyingTopic: TopicPattern;
  expirationMs: number | null;
  recoveryPoint: string;
}

/** A queue is new, changed or back in the configuration. It covers the messages from number `from` on. */
export interface DefineRecord {
  kind: 'define';
  definition: QueueDefinition;
  from: number;
}

/** A queue left the configuration. It keeps what it holds, and takes in nothing from number `at` on. */
export interface RetireRecord {
  kind: 'retire';
  queue: string;
  at: number;
}

export type FactRecord = QueueFact & { queue: string; timeMs: number };

export function decodeRecords(payload: Uint8Array): JournalRecord[] {
  return unpackAll(payload) as JournalRecord[];
}

/** A topic or queue is a name and a message type. This is the two as one string. */
export function topicKey(type: MessageType, name: string): string {
  return `${type}:${name}`;
}
