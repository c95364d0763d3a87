import { Chain, lastWhere } from '@millrace/base';
import type { ReceiptRecord, Reply } from './records.ts';

/** A client that vanishes without a goodbye is remembered this long, or until this many others have come after it. */
const CLIENT_IDLE_MS_MAX = 7 * 24 * 3600 * 1000;
const CLIENTS_MAX = 100_000;
/** For a client that never raises its floor. */
const REPLIES_MAX = 100_000;
/** Past that, its oldest go this many at a time, since the rest must be moved up. */
const REPLIES_DROPPED = 100;

interface ClientReceipts {
  readonly client: string;
  floor: number;
  timeMs: number;
  lastId: number;
  /** In the order of their ids. */
  readonly replies: Reply[];
  earlier: ClientReceipts | undefined;
  later: ClientReceipts | undefined;
}

export type SavedReceipts = [client: string, floor: number, timeMs: number, replies: Reply[]][];

/** The replies that clients may not have received, kept so that a resent request is done only once. */
export class Receipts {
  private readonly clients = new Map<string, ClientReceipts>();
  /** The longest idle comes first. */
  private readonly byIdleness = new Chain<ClientReceipts>();

  constructor(saved: SavedReceipts = []) {
    for (const [client, floor, timeMs, unordered] of saved) {
      const replies = unordered.toSorted((a, b) => a.id - b.id);
      this.byIdleness.push(this.add(client, floor, timeMs, replies));
    }
  }

  has(client: string): boolean {
    return this.clients.has(client);
  }

  /** The first reply to a request; `stale` if there may have been one that is no longer kept. */
  find(client: string, id: number): Reply | 'stale' | undefined {
    const receipts = this.clients.get(client);
    if (!receipts) return undefined;
    if (id < receipts.floor) return 'stale';
    const reply = id > receipts.lastId ? undefined : receipts.replies[placeOf(receipts.replies, id)];
    return reply?.id === id ? reply : undefined;
  }

  /** Whether the client has had a later request carried out. */
  isOvertaken(client: string, id: number): boolean {
    const receipts = this.clients.get(client);
    return receipts !== undefined && id < receipts.lastId;
  }

  keep({ client, floor, timeMs, reply }: ReceiptRecord): void {
    const receipts = this.clients.get(client) ?? this.add(client, floor, timeMs, []);
    const { replies } = receipts;
    if (reply.id > receipts.lastId) {
      receipts.lastId = reply.id;
      replies.push(reply);
    } else {
      const at = placeOf(replies, reply.id);
      replies.splice(at, replies[at]?.id === reply.id ? 1 : 0, reply);
    }
    receipts.timeMs = timeMs;
    receipts.floor = Math.max(receipts.floor, floor);
    if (replies.length > REPLIES_MAX) receipts.floor = Math.max(receipts.floor, replies[REPLIES_DROPPED - 1]!.id + 1);
    const stale = placeOf(replies, receipts.floor);
    if (stale === 1) replies.shift();
    else if (stale > 1) replies.splice(0, stale);
    this.makeNewest(receipts);
  }

  forget(client: string): void {
    const receipts = this.clients.get(client);
    if (receipts) this.byIdleness.remove(receipts);
    this.clients.delete(client);
  }

  save(): SavedReceipts {
    return this.byIdleness.toArray().map(({ client, floor, timeMs, replies }) => [client, floor, timeMs, [...replies]]);
  }

  private add(client: string, floor: number, timeMs: number, replies: Reply[]): ClientReceipts {
    const lastId = replies.at(-1)?.id ?? 0;
    const receipts = { client, floor, timeMs, lastId, replies, earlier: undefined, later: undefined };
    this.clients.set(client, receipts);
    return receipts;
  }

  private makeNewest(receipts: ClientReceipts): void {
    const { byIdleness, clients } = this;
    byIdleness.remove(receipts);
    byIdleness.push(receipts);
    while (receipts.timeMs - byIdleness.first!.timeMs >= CLIENT_IDLE_MS_MAX || clients.size > CLIENTS_MAX) {
      this.forget(byIdleness.first!.client);
    }
  }
}

/** The index of the first reply with this id or a later one. */
function placeOf(replies: readonly Reply[], id: number): number {
  return lastWhere(replies, (reply) => reply.id < id) + 1;
}
