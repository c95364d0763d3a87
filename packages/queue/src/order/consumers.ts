import { lastWhere } from '@millrace/base';
import type { Contents } from '../contents.ts';
import type { FilterGroup, Selector } from '../filters/filter-group.ts';
import type { Filters } from '../filters/filters.ts';
import type { Gate } from '../gate.ts';
import type { SubscriberOf } from '../leases/lease.ts';
import { NONE } from '../packed/seq-set.ts';
import type { QueueRules } from '../rules.ts';
import type { Availability } from './availability.ts';
import type { ReadySet } from './ready-set.ts';

interface Consumer<Q> {
  readonly subscriber: SubscriberOf<Q>;
  /** Undefined for a subscriber with no filter. */
  readonly group: FilterGroup | undefined;
  /** Its place in the line, which is the order of joining. */
  readonly place: number;
}

/** One queue's subscribers, and the choice of who gets what next. */
export class Consumers<Q> {
  /** The message that the last successful `pick` chose. */
  picked = NONE;
  /** Only to be read. */
  all: readonly Consumer<Q>[] = [];
  /** Those that this round may have something for, in the order of `all`. */
  candidates: readonly Consumer<Q>[] = this.all;
  /** Made when a round needs it. */
  private byGroup: Map<FilterGroup | undefined, Consumer<Q>[]> | undefined;
  private readonly contents: Contents;
  private readonly availability: Availability;
  private readonly gate: Gate;
  private joined = 0;
  private pickedIndex = 0;
  /** The index among the candidates at which the next search begins, and the place that it stands for. */
  private turn = 0;
  private turnPlace = 0;

  constructor(contents: Contents, availability: Availability, gate: Gate) {
    this.contents = contents;
    this.availability = availability;
    this.gate = gate;
  }

  /** Whether one of the candidates takes from another queue too. */
  get isShared(): boolean {
    return this.candidates.some(({ subscriber }) => subscriber.queues.size > 1);
  }

  /** Adds a subscriber, or gives it a new filter. */
  add(subscriber: SubscriberOf<Q>, selector: Selector | undefined): void {
    // Joined before the old group is left, so that a group that stays keeps what it has found.
    const group = selector && this.availability.joinGroup(selector);
    this.delete(subscriber);
    this.setAll([...this.all, { subscriber, group, place: this.joined++ }]);
  }

  delete(subscriber: SubscriberOf<Q>): void {
    const consumer = this.all.find((other) => other.subscriber === subscriber);
    if (!consumer) return;
    this.setAll(this.all.filter((other) => other !== consumer));
    if (consumer.group) this.availability.leaveGroup(consumer.group);
  }

  /** Leaves out, for this round, the subscribers whose filters have no matches. Call it once they have been tried. */
  narrow({ stocked }: Filters): void {
    if (!this.byGroup) {
      this.byGroup = new Map();
      for (const each of this.all) if (!this.byGroup.get(each.group)?.push(each)) this.byGroup.set(each.group, [each]);
    }
    const candidates = [undefined, ...stocked].flatMap((group) => this.byGroup!.get(group) ?? []);
    this.setCandidates(candidates.sort((a, b) => a.place - b.place));
  }

  /**
   * Finds the foremost message that a subscriber with room may have, and the fairest of those who want it. The search
   * begins after the last one served, so subscribers that tie take turns.
   */
  pick(model: QueueRules['fairnessModel']): SubscriberOf<Q> | undefined {
    const { ready: unfiltered, holds } = this.availability;
    this.picked = NONE;
    if (unfiltered.head === NONE && !unfiltered.suspects) return undefined;
    const { horizon } = holds;
    const { candidates } = this;
    const count = candidates.length;
    let best: SubscriberOf<Q> | undefined;
    let bestSeq = NONE;
    let bestRank = Number.POSITIVE_INFINITY;
    let bestLoad = 0;
    const start = model === 'fast' ? 0 : this.turn < count ? this.turn : 0;
    for (let step = 0; step < count; step++) {
      const index = start + step < count ? start + step : start + step - count;
      const { subscriber, group } = candidates[index]!;
      const own = group ? group.ready : unfiltered;
      const source = own.suspects || subscriber.turn ? sourceFor(subscriber, own) : own;
      if (!source) continue;
      const { head, headRank } = source;
      if (head >= horizon || headRank > bestRank || (headRank === bestRank && head > bestSeq)) continue;
      const load = model === 'proportional' ? subscriber.leased / subscriber.backlog : 0;
      if (head === bestSeq && load >= bestLoad) continue;
      if (!subscriber.hasRoom || (group && !group.surveyed && this.contents.priorities.size > 0)) continue;
      if (!this.gate.admits(subscriber.client)) continue;
      best = subscriber;
      bestSeq = head;
      bestRank = headRank;
      bestLoad = load;
      this.pickedIndex = index;
      if (head === unfiltered.head && load === 0) break;
    }
    this.picked = bestSeq;
    return best;
  }

  /** The subscribers for whom a suspect is ready, and whether it is their foremost message. */
  *withSuspects(): Iterable<[SubscriberOf<Q>, boolean]> {
    const { horizon } = this.availability.holds;
    for (const { subscriber, group } of this.all) {
      const ready = group ? group.ready : this.availability.ready;
      if (ready.suspects && ready.suspects.head < horizon) yield [subscriber, ready.suspects.isAhead(ready)];
    }
  }

  /** The last pick was served. */
  passTurn(): void {
    this.turn = this.pickedIndex + 1;
    this.turnPlace = this.candidates[this.pickedIndex]!.place + 1;
  }

  private setAll(all: readonly Consumer<Q>[]): void {
    this.all = all;
    this.byGroup = undefined;
    this.setCandidates(all);
  }

  private setCandidates(candidates: readonly Consumer<Q>[]): void {
    this.candidates = candidates;
    this.turn = lastWhere(candidates, ({ place }) => place < this.turnPlace) + 1;
  }
}

/** Where a subscriber's next message comes from: the ready messages, the suspects among them, or for now nowhere. */
function sourceFor<Q>({ turn, backlog, holdsSuspect }: SubscriberOf<Q>, ready: ReadySet): ReadySet | undefined {
  // With a backlog of one, every message is tried alone.
  if (!turn) return backlog === 1 && ready.suspects?.isAhead(ready) ? ready.suspects : ready;
  if (turn.phase === 'pass') return ready;
  return turn.phase === 'try' && !holdsSuspect ? ready.suspects : undefined;
}
