import { MillraceError, type Ranges, type Selection, type Subscribed } from '@millrace/protocol';
import { type Lease, type Sink, Subscriber } from '@millrace/queue';
import type { Caller } from './caller.ts';
import { type Channel, queueName } from './channel.ts';
import type { Context } from './context.ts';
import type { Feed, FeedTarget } from './feeds/feed.ts';
import { LiveFeed } from './feeds/live-feed.ts';
import { queryFeed } from './feeds/query-feed.ts';
import { type ReplayPlan, replayFeed } from './feeds/replay-feed.ts';
import { WatchFeed } from './feeds/watch-feed.ts';
import { resolveSelection, type Sources } from './selection.ts';
import { splitByGrant } from './split-by-grant.ts';

/** What a subscription needs from its connection. */
export interface SubscriptionOwner {
  readonly caller: Caller;
  hold(bytes: number): void;
  end(sub: number, error?: MillraceError): void;
}

/** One subscription: its queues, and the feed of whatever else it selects, into one channel. */
export class Subscription implements Sink, FeedTarget {
  readonly context: Context;
  readonly channel: Channel;
  /** Where its replay stands, if it is one. */
  replayPlan: ReplayPlan | undefined;
  private readonly owner: SubscriptionOwner;
  private readonly subscriber: Subscriber;
  private feed: Feed | undefined;
  private selection!: Selection;

  constructor(context: Context, owner: SubscriptionOwner, channel: Channel) {
    this.context = context;
    this.owner = owner;
    this.channel = channel;
    this.subscriber = new Subscriber(owner.caller, this);
  }

  get leased(): number {
    return this.subscriber.leased;
  }

  get ready(): boolean {
    return this.channel.ready;
  }

  /** Switches to new sources in one step. Nothing comes from them before the reply to this command. */
  select(selection: Selection, { queues, plan, resumeFrom }: Sources): Subscribed {
    this.selection = selection;
    const { engine, store } = this.context.state;
    const unsent = this.feed instanceof LiveFeed ? this.feed.held : [];
    this.feed?.stop();
    this.channel.flush();
    engine.subscribe(this.subscriber, [...queues.keys()], selection.maxBacklog ?? 1, (queue) => {
      const filter = queues.get(queue);
      return (
        filter && { key: filter.text, matches: (seq, nowMs) => filter.matches(store.get(seq).subject(seq), nowMs) }
      );
    });
    this.replayPlan = plan?.kind === 'replay' ? plan : undefined;
    if (plan?.kind === 'live') this.feed = new LiveFeed(this, plan, unsent);
    else if (plan?.kind === 'replay') this.feed = replayFeed(this, plan);
    else if (plan?.kind === 'query') this.feed = queryFeed(this, plan);
    else this.feed = plan && new WatchFeed(this, plan);
    return { maxBacklog: queues.size > 0 ? this.subscriber.backlog : 0, bookmark: resumeFrom };
  }

  /** Selects the same under a new configuration. One that follows a table gets a new snapshot. */
  reselect(rightsChanged: boolean): void {
    const { selection, replayPlan, subscriber } = this;
    // A name that was a queue must not quietly turn into a topic.
    const queuesOnly = selection.queuesOnly || (!selection.regex && subscriber.queues.length > 0);
    try {
      const sources = resolveSelection(this.context, this.owner.caller, { ...selection, queuesOnly }, replayPlan);
      if (replayPlan && sources.plan?.kind === 'replay') sources.plan.end = replayPlan.end;
      if (!selection.query) this.select(selection, sources);
      else if (rightsChanged)
        throw new MillraceError('not_entitled', 'Your grants changed during the query. Run it again.');
      if (rightsChanged) this.returnForbidden();
    } catch (error) {
      if (!(error instanceof MillraceError)) throw error;
      this.end(error);
    }
  }

  /** Takes back, at no cost to them, the messages that its user may no longer read. */
  private returnForbidden(): void {
    for (const lease of this.subscriber.leases.values()) {
      const { queue } = lease;
      const { forbidden } = splitByGrant(
        this.context,
        this.owner.caller,
        queueName(this.context, lease),
        queue,
        queue.leases.held(lease),
      );
      if (forbidden.length === 0) continue;
      queue.giveBack(lease, forbidden);
      this.lost(lease, forbidden);
    }
  }

  wake(): void {
    if (!this.channel.ready) return;
    this.context.state.engine.wake(this.subscriber);
    this.feed?.wake();
  }

  close(how: 'clean' | 'disconnect', clientLeases?: number): void {
    this.feed?.stop();
    this.channel.flush();
    this.context.state.engine.unsubscribe(this.subscriber, how, clientLeases);
  }

  hold(bytes: number): void {
    this.owner.hold(bytes);
  }

  end(error?: MillraceError): void {
    this.owner.end(this.channel.sub, error);
  }

  deliver(lease: Lease, seq: number, deliveryCount: number): void {
    this.channel.send(this.context.state.store.get(seq), seq, lease, deliveryCount);
  }

  lost(lease: Lease, ranges: Ranges): void {
    const { channel, context } = this;
    const token = context.tokens.format(lease.token);
    channel.tell({ op: 'lost', sub: channel.sub, queue: queueName(context, lease), lease: token, ranges });
  }
}
