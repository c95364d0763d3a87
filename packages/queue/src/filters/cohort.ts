import type { FilterGroup, Selector } from './filter-group.ts';

/** Filters that have come equally far through a queue. They move together, so a message is read once for them all. */
export class Cohort {
  /** Every member of the queue below this number has been tried. */
  cursor: number;
  readonly groups: readonly FilterGroup[];
  /** The same list in every question, so that whoever answers can keep an index of it. */
  readonly selectors: readonly Selector[];
  private surveyed = false;

  constructor(groups: readonly FilterGroup[], cursor: number) {
    this.groups = groups;
    this.selectors = groups.map(({ selector }) => selector);
    this.cursor = cursor;
  }

  /** It has been through the whole queue. */
  finishSurvey(): void {
    if (!this.surveyed) for (const group of this.groups) group.surveyed = true;
    this.surveyed = true;
  }
}
