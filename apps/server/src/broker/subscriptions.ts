import { MillraceError, type Replace, type Subscribe, type Subscribed } from '@millrace/protocol';
import { nameLimit } from '../config/limits.ts';
import type { Caller } from './caller.ts';
import { Channel } from './channel.ts';
import type { Context } from './context.ts';
import type { Outbox } from './outbox.ts';
import { resolveSelection } from './selection.ts';
import { Subscription, type SubscriptionOwner } from './subscription.ts';

/** One connection's subscriptions. */
export class Subscriptions implements SubscriptionOwner {
  readonly caller: Caller;
  readonly hold: (bytes: number) => void;
  private readonly context: Context;
  private readonly outbox: Outbox;
  private readonly bySub = new Map<number, Subscription>();

  constructor(context: Context, caller: Caller, outbox: Outbox, hold: (bytes: number) => void) {
    this.context = context;
    this.caller = caller;
    this.outbox = outbox;
    this.hold = hold;
  }

  subscribe(request: Subscribe): Subscribed {
    const { context } = this;
    if (this.bySub.has(request.sub)) {
      throw new MillraceError('bad_request', `Subscription ${request.sub} exists already. Use "replace" to change it.`);
    }
    const { limits } = context.settings;
    if (this.bySub.size >= limits.subscriptions) {
      const message = `This connection's subscriptions are at ${nameLimit(limits, 'subscriptions')}. Close one first.`;
      throw new MillraceError('limit_exceeded', message);
    }
    const sources = resolveSelection(context, this.caller, request);
    const subscription = new Subscription(
      context,
      this,
      new Channel(context, this.outbox, request.sub, request.credit),
    );
    this.bySub.set(request.sub, subscription);
    return subscription.select(request, sources);
  }

  replace(request: Replace): Subscribed {
    const subscription = this.bySub.get(request.sub);
    if (!subscription) {
      throw new MillraceError('unknown_subscription', `Subscription ${request.sub} has ended, or never began.`);
    }
    const kept = request.keepPosition ? subscription.replayPlan : undefined;
    return subscription.select(request, resolveSelection(this.context, this.caller, request, kept));
  }

  unsubscribe(sub: number): void {
    this.bySub.get(sub)?.close('clean');
    this.bySub.delete(sub);
  }

  /** Ends one from the server's side. */
  end(sub: number, error?: MillraceError): void {
    this.unsubscribe(sub);
    this.outbox.add(error ? { op: 'error', sub, code: error.code, message: error.message } : { op: 'end', sub });
  }

  addCredit(sub: number, credit: number): void {
    const subscription = this.bySub.get(sub);
    if (!subscription) return;
    subscription.channel.credit += credit;
    subscription.wake();
  }

  wakeAll(): void {
    for (const subscription of this.bySub.values()) subscription.wake();
  }

  /** The configuration has changed: each finds its sources again, or ends with the reason. */
  reselectAll(rightsChanged: boolean): void {
    for (const subscription of [...this.bySub.values()]) subscription.reselect(rightsChanged);
  }

  closeAll(how: 'clean' | 'disconnect'): void {
    const all = [...this.bySub.values()];
    const leases = all.reduce((sum, { leased }) => sum + leased, 0);
    for (const subscription of all) subscription.close(how, leases);
    this.bySub.clear();
  }
}
