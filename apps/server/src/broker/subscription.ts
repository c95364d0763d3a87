import type { MessageType, MillraceError, Ranges, Subscribed } from '@millrace/protocol';
import { type Client, type Lease, type Sink, Subscriber } from '@millrace/queue';
import { type Channel, queueName } from './channel.ts';
import type { Context } from './context.ts';
import type { Feed } from './feeds/feed.ts';
import { LiveFeed } from './feeds/live-feed.ts';
import { ReplayFeed, type ReplayPlan } from './feeds/replay-feed.ts';
import type { Sources } from './selection.ts';

/** What a subscription needs from its session. */
export interface SubscriptionOwner extends Client {
  readonly messageType: MessageType;
  /** The bytes that are held for a reader that lags have changed by this much. */
  hold(bytes: number): void;
  endSubscription(sub: number, error?: MillraceError): void;
}

/** One subscription: its queues, and the feed of whatever else it selects, into one channel. */
export class Subscription implements Sink {
  readonly channel: Channel;
  private readonly context: Context;
  private readonly owner: SubscriptionOwner;
  private readonly subscriber: Subscriber;
  private feed: Feed | undefined;

  constructor(context: Context, owner: SubscriptionOwner, channel: Channel) {
    this.context = context;
    this.owner = owner;
    this.channel = channel;
    this.subscriber = new Subscriber(owner, this);
  }

  get ready(): boolean {
    return this.channel.ready;
  }

  get replayPlan(): ReplayPlan | undefined {
    return this.feed instanceof ReplayFeed ? this.feed.plan : undefined;
  }

  /** Switches to new sources in one step. Nothing comes from them before the current turn's replies. */
  select(sources: Sources, maxBacklog = 1): Subscribed {
    const { context, channel, owner } = this;
    this.feed?.stop();
    channel.flush();
    context.state.engine.subscribe(this.subscriber, sources.queues, maxBacklog);
    if (sources.replay) {
      this.feed = new ReplayFeed(context, channel, sources.replay, (error) =>
        owner.endSubscription(channel.sub, error),
      );
    } else if (sources.live !== undefined) {
      this.feed = new LiveFeed(context, channel, owner.messageType, sources.live, (bytes) => owner.hold(bytes));
    } else {
      this.feed = undefined;
    }
    return { maxBacklog: sources.queues.length > 0 ? this.subscriber.backlog : 0, bookmark: sources.resumeFrom };
  }

  wake(): void {
    if (!this.channel.ready) return;
    this.context.state.engine.wake(this.subscriber);
    this.feed?.wake();
  }

  close(how: 'clean' | 'disconnect'): void {
    this.feed?.stop();
    this.channel.flush();
    this.context.state.engine.unsubscribe(this.subscriber, how);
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
