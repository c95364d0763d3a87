import type { MessageType } from './message-type.ts';
import type { Ranges } from './ranges.ts';

/** What a client sends. docs/protocol.md is the reference for every field. */
export type Command = Hello | Request | Credit | Ping | Bye;

/** A command that gets exactly one reply, `ok` or `error`, with the same `id`. */
export type Request = Publish | Subscribe | Replace | Unsubscribe | Ack | Cancel | Extend;

/** The first command on a connection. */
export interface Hello {
  op: 'hello';
  /** Random, and the same on every connection of one client object. A new connection ends the earlier one. */
  client: string;
  name?: string;
  messageType: MessageType;
  heartbeatMs?: number;
}

interface Numbered {
  /** From 1. It never repeats for one `client`, across connections, except in a resend of the same request. */
  id: number;
}

interface Resendable extends Numbered {
  /**
   * The lowest id that the client may still resend. With it, the server keeps the reply and gives it again for a
   * resend, in place of doing the work twice.
   */
  floor?: number;
}

export interface MessageOptions {
  expirationMs?: number;
  headers?: Record<string, string>;
}

/** Messages for one topic. They are stored together or not at all. */
export interface Messages {
  topic: string;
  /** The length of each body, in bytes. */
  sizes: number[];
  /** The bodies, end to end. */
  bodies: Uint8Array;
  /** One entry for each message. Absent when no message has options. */
  options?: (MessageOptions | null)[];
}

export interface Publish extends Resendable, Messages {
  op: 'publish';
}

export interface Selection {
  topic: string;
  /** `topic` is an unanchored RE2 pattern. */
  regex?: boolean;
  /** Refuse a name that is not a queue, and let a pattern match only queues. */
  queuesOnly?: boolean;
  maxBacklog?: number;
  /** Replay from here: a bookmark, `0`, `0|1|` or a time. */
  bookmark?: string;
  /** With false, a replay stops where the journal ended when it began, and an `end` event says so. */
  live?: boolean;
}

export interface Subscribe extends Numbered, Selection {
  op: 'subscribe';
  /** The client's number for the subscription, unique on the connection. */
  sub: number;
  /** The opening credit. See `creditCost`. */
  credit: number;
}

/** Gives a subscription a whole new selection. Its leases and credit stay. A refusal leaves it as it was. */
export interface Replace extends Numbered, Selection {
  op: 'replace';
  sub: number;
  /** A replay carries on from where it stands, whatever `bookmark` says. */
  keepPosition?: boolean;
}

export interface Unsubscribe extends Numbered {
  op: 'unsubscribe';
  sub: number;
}

/** Adds to a subscription's credit. The server sends to it only while its credit is above zero. */
export interface Credit {
  op: 'credit';
  sub: number;
  credit: number;
}

/** Messages of one queue, by bookmark. */
export interface Settlement extends Resendable {
  queue: string;
  epoch: number;
  ranges: Ranges;
}

export interface Ack extends Settlement {
  op: 'ack';
}

export interface Cancel extends Settlement {
  op: 'cancel';
  /** The token that came with the delivery. Without it, any lease that this connection holds is meant. */
  lease?: string;
}

export interface Extend extends Settlement {
  op: 'extend';
  lease: string;
}

export interface Ping {
  op: 'ping';
}

/** A clean close: leases return without using up an attempt. The server answers what came before, then closes. */
export interface Bye {
  op: 'bye';
}
