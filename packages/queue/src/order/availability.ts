import type { OutOfFocusReason } from '@millrace/base';
import type { Contents } from '../contents.ts';
import type { FilterGroup, Selector } from '../filters/filter-group.ts';
import { Filters } from '../filters/filters.ts';
import { NONE, type SeqSet } from '../packed/seq-set.ts';
import { FairSet, type Turns } from './fair-set.ts';
import { Holds } from './holds.ts';
import { LAST_RANK, ReadySet } from './ready-set.ts';

/** Told that a message became available or, with a reason, ceased to be. */
type AvailabilityWatcher = (seq: number, gone?: OutOfFocusReason) => void;

const ORDER_SLICE = 2048;

/**
 * The members of a queue that are neither leased nor delayed, and among them those that are ready to go out: one set
 * for subscribers with no filter, and one for each filter. All of it is derived from the contents.
 */
export class Availability {
  readonly set: SeqSet;
  ready!: ReadySet;
  holds!: Holds;
  /** Undefined while no subscriber has a filter. */
  filters: Filters | undefined;
  watcher: AvailabilityWatcher | undefined;
  /** Set while its keys take turns. Its ready sets are then `FairSet`s. */
  turns: Turns | undefined;
  private readonly contents: Contents;
  /** Only the members below this number have their place in the order. */
  private orderedTo = 0;

  constructor(contents: Contents) {
    this.contents = contents;
    this.set = contents.members.clone();
    for (const seq of contents.dropping.keys()) this.set.delete(seq);
    contents.dueTimes.forEach((seq) => void this.set.delete(seq));
    this.forgetOrder();
    for (const _ of this.buildOrder());
  }

  /** Until `buildOrder` is done, messages may come in any order, and their traits may change. */
  forgetOrder(): void {
    this.orderedTo = 0;
    this.holds = new Holds(this.contents);
    this.ready = this.newReadySet();
    this.filters?.reset(() => this.newReadySet());
  }

  /** It forgets the order. */
  setFair(isFair: boolean): void {
    const keyOf = (seq: number): number => this.contents.fairKeyOf(seq);
    this.turns = isFair ? { count: 0, parked: new Set(), isLimited: false, keyOf } : undefined;
    this.forgetOrder();
  }

  /** Yields between slices, in which the queue may change. */
  *buildOrder(): Generator<void> {
    const { keys, priorities, suspects, awaiting, members } = this.contents;
    if (keys.size + priorities.size + suspects.size + awaiting.size === 0 && !this.turns) {
      this.ready = new ReadySet(this.rankOf, this.set.clone());
    } else {
      for (let seq = members.first(), count = 1; seq !== NONE; seq = members.next(seq + 1), count++) {
        this.orderedTo = seq + 1;
        this.holds.add(seq);
        if (this.set.has(seq)) this.offer(seq);
        if (count % ORDER_SLICE === 0) yield;
      }
    }
    this.orderedTo = NONE;
  }

  /** How many fairness keys have a message ready, and how many of those may not send it. */
  get keyCounts(): { ready: number; atLimit: number } | undefined {
    const { ready } = this;
    return ready instanceof FairSet ? { ready: ready.lanes.size, atLimit: ready.parkedLanes } : undefined;
  }

  joinGroup(selector: Selector): FilterGroup {
    this.filters ??= new Filters();
    return this.filters.join(selector, () => this.newReadySet());
  }

  leaveGroup(group: FilterGroup): void {
    this.filters!.leave(group);
    if (this.filters!.size === 0) this.filters = undefined;
  }

  /** A new member has traits that may hold it back. */
  hold(seq: number): void {
    if (seq < this.orderedTo) this.holds.add(seq);
  }

  add(seq: number): void {
    if (!this.set.add(seq)) return;
    this.offer(seq);
    this.watcher?.(seq);
  }

  delete(seq: number, reason: OutOfFocusReason): void {
    if (!this.set.delete(seq)) return;
    this.withdraw(seq);
    this.watcher?.(seq, reason);
  }

  /** A message goes out, and its key has had its turn. */
  take(seq: number): void {
    this.delete(seq, 'leased');
    if (!this.turns) return;
    this.turns.count++;
    // Suspects keep their place while others of their key pass them, so that they come to the front and stay there.
    this.moveKey(this.turns.keyOf(seq), this.contents.suspects.has(seq));
  }

  /** A fairness key has reached a limit, or has room again. */
  park(key: number, isParked: boolean): void {
    const parked = this.turns?.parked;
    if (!parked || parked.has(key) === isParked) return;
    if (isParked) parked.add(key);
    else parked.delete(key);
    this.moveKey(key, true);
  }

  /** A message has become a suspect, or is held no longer. */
  refile(seq: number): void {
    if (!this.set.has(seq)) return;
    this.withdraw(seq);
    this.offer(seq);
  }

  /** Puts a message that may go out into one set. */
  enter(ready: ReadySet, seq: number): void {
    if (this.contents.suspects.size > 0 && this.contents.suspects.has(seq)) ready.addSuspect(seq);
    else ready.add(seq);
  }

  /** A member is about to leave the queue. */
  forget(seq: number, reason: OutOfFocusReason): void {
    this.delete(seq, reason);
    this.filters?.forget(seq);
    const released = seq < this.orderedTo ? this.holds.settle(seq) : undefined;
    if (released !== undefined && this.set.has(released)) this.offer(released);
  }

  private newReadySet(): ReadySet {
    return this.turns ? new FairSet(this.rankOf, this.turns) : new ReadySet(this.rankOf);
  }

  private moveKey(key: number, withSuspects: boolean): void {
    for (const { ready } of [this, ...(this.filters?.stocked ?? [])]) {
      (ready as FairSet).move(key);
      if (withSuspects) (ready as FairSet).suspects?.move(key);
    }
  }

  private offer(seq: number): void {
    if (seq >= this.orderedTo || this.holds.hasOwn(seq)) return;
    this.enter(this.ready, seq);
    if (this.filters)
      for (const { matches, ready } of this.filters.near(seq)) if (matches.has(seq)) this.enter(ready, seq);
  }

  private withdraw(seq: number): void {
    this.ready.delete(seq);
    if (this.filters) for (const { ready } of this.filters.near(seq)) ready.delete(seq);
  }

  private readonly rankOf = (seq: number): number | undefined => {
    const priority = this.contents.priorities.get(seq);
    return priority === undefined ? undefined : Math.min(-priority, LAST_RANK / 2);
  };
}
