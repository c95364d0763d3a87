import type { ReadySet } from '../order/ready-set.ts';
import { Cohort } from './cohort.ts';
import { FilterGroup, type Selector } from './filter-group.ts';

/** Matches are filed by spans of this many numbers, so that a message needs no entry of its own. */
const SPAN = 32;

const NO_GROUPS: readonly FilterGroup[] = [];

/** The filters of one queue's subscribers. One that has no matches costs nothing when a message comes or goes. */
export class Filters {
  cohorts: Cohort[] = [];
  private readonly byKey = new Map<string, FilterGroup>();
  private stockedGroups: FilterGroup[] = [];
  /** The groups that have a match in each span. */
  private readonly bySpan = new Map<number, FilterGroup[]>();

  get size(): number {
    return this.byKey.size;
  }

  get selectors(): Selector[] {
    return this.cohorts.flatMap(({ selectors }) => selectors);
  }

  /** Those that have matches, and a few that have lost their last since `sweep`. */
  get stocked(): readonly FilterGroup[] {
    return this.stockedGroups;
  }

  sweep(): void {
    for (const group of this.stockedGroups) group.isStocked = group.matches.size > 0;
    this.stockedGroups = this.stockedGroups.filter(({ isStocked }) => isStocked);
  }

  join(selector: Selector, newReadySet: () => ReadySet): FilterGroup {
    let group = this.byKey.get(selector.key);
    if (!group) {
      group = new FilterGroup(selector, newReadySet());
      this.byKey.set(selector.key, group);
      this.cohorts.push(new Cohort([group], 0));
    }
    group.subscribers++;
    return group;
  }

  leave(group: FilterGroup): void {
    if (--group.subscribers > 0) return;
    const isOther = (other: FilterGroup): boolean => other !== group;
    this.byKey.delete(group.selector.key);
    this.stockedGroups = this.stockedGroups.filter(isOther);
    this.cohorts = this.cohorts.flatMap((cohort) => {
      if (!cohort.groups.includes(group)) return cohort;
      return cohort.groups.length === 1 ? [] : new Cohort(cohort.groups.filter(isOther), cohort.cursor);
    });
    for (let seq = group.matches.first(); Number.isFinite(seq); seq = group.matches.next((spanOf(seq) + 1) * SPAN)) {
      this.unfile(group, spanOf(seq));
    }
  }

  /** Forgets all that they have found. */
  reset(newReadySet: () => ReadySet): void {
    const groups = [...this.byKey.values()];
    for (const group of groups) group.reset(newReadySet());
    this.cohorts = groups.length > 0 ? [new Cohort(groups, 0)] : [];
    this.stockedGroups = [];
    this.bySpan.clear();
  }

  /** All the groups that match a member, and perhaps some that match only its neighbours. */
  near(seq: number): readonly FilterGroup[] {
    return this.bySpan.get(spanOf(seq)) ?? NO_GROUPS;
  }

  addMatch({ key }: Selector, seq: number): FilterGroup {
    const group = this.byKey.get(key)!;
    const span = spanOf(seq);
    if (!hasMatchIn(group, span) && !this.bySpan.get(span)?.push(group)) this.bySpan.set(span, [group]);
    group.matches.add(seq);
    if (!group.isStocked) this.stockedGroups.push(group);
    group.isStocked = true;
    return group;
  }

  /** A member is about to leave the queue. */
  forget(seq: number): void {
    const span = spanOf(seq);
    for (const group of this.near(seq))
      if (group.matches.delete(seq) && !hasMatchIn(group, span)) this.unfile(group, span);
  }

  /** The list is replaced, since it may be in use. */
  private unfile(group: FilterGroup, span: number): void {
    const groups = this.bySpan.get(span)!;
    if (groups.length === 1) this.bySpan.delete(span);
    else this.bySpan.set(span, groups.toSpliced(groups.indexOf(group), 1));
  }
}

function spanOf(seq: number): number {
  return Math.floor(seq / SPAN);
}

function hasMatchIn({ matches }: FilterGroup, span: number): boolean {
  return matches.next(span * SPAN) < (span + 1) * SPAN;
}
