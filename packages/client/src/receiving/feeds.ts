import { MillraceError } from '@millrace/base';
import type { Selection, ServerEvent } from '@millrace/protocol';
import { endReclaiming } from '../settling/reclaim.ts';
import { Feed } from './feed.ts';
import type { FeedContext } from './feed-context.ts';

/** A client's feeds by number. It routes their events, and brings them back in order after a reconnect. */
export class Feeds {
  readonly #context: FeedContext;
  readonly #bySub = new Map<number, Feed>();
  #lastSub = 0;
  /** Whether the server may be keeping leases from an earlier connection, until it is told which are wanted. */
  #mustEndReclaiming = false;

  constructor(context: FeedContext) {
    this.#context = context;
  }

  values(): Iterable<Feed> {
    return this.#bySub.values();
  }

  add(selection: Selection, isConsumed: boolean): Feed {
    const sub = ++this.#lastSub;
    const feed = new Feed(this.#context, sub, selection, isConsumed);
    this.#bySub.set(sub, feed);
    void feed.ended.then(() => this.#bySub.delete(sub));
    return feed;
  }

  receive(event: ServerEvent): void {
    const feeds = this.#bySub;
    if (event.op === 'messages') feeds.get(event.sub)?.receive(event);
    else if (event.op === 'end') feeds.get(event.sub)?.end();
    else if (event.op === 'oof' || event.op === 'snapshot') feeds.get(event.sub)?.notice(event);
    else if (event.op === 'lost') feeds.get(event.sub)?.leases.lose(event);
    else if (event.op === 'error') feeds.get(event.sub!)?.endedByServer(new MillraceError(event.code, event.message));
  }

  unblocked(): void {
    for (const feed of this.values()) feed.leases.catchUp();
  }

  disconnected(): void {
    // A feed whose unsubscribe has just failed is still here, and counts.
    this.#mustEndReclaiming ||= [...this.values()].some((feed) => feed.mayLease);
    for (const feed of this.values()) feed.disconnected();
  }

  reconnected(): void {
    const { outbox, copies } = this.#context;
    const canReclaim = outbox.revision >= 2;
    if (canReclaim) for (const message of copies.running()) message.revive();
    for (const [sub, feed] of this.#bySub) feed.leases.reclaim(sub);
    if (canReclaim && this.#mustEndReclaiming) {
      endReclaiming(outbox, () => {
        this.#mustEndReclaiming = false;
      });
    }
    for (const feed of this.values()) feed.reconnected();
  }
}
