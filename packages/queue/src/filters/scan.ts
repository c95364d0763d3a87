import type { Contents } from '../contents.ts';
import type { Availability } from '../order/availability.ts';
import { NONE, type SeqSet } from '../packed/seq-set.ts';
import { type Question, question } from '../question.ts';
import { Cohort } from './cohort.ts';
import type { FilterGroup } from './filter-group.ts';
import type { Filters } from './filters.ts';

/** Unless there are priorities or fairness keys to find, a filter that has this many messages looks no further until they are taken. */
const LOOKAHEAD = 16_384;

interface Scanned {
  readonly key: string;
  readonly availability: Availability;
  readonly contents: Contents;
}

/**
 * Has a queue's filters tried on the members that they have not yet seen. Returns true if the budget ran out.
 *
 * The hindmost cohort gets most of the budget, and so catches up and joins those ahead, which still get enough to serve
 * new messages meanwhile.
 */
export function* scan(queue: Scanned, filters: Filters, budget: number): Generator<Question, boolean> {
  const { members, priorities } = queue.contents;
  filters.sweep();
  if (filters.cohorts.length > 1) filters.cohorts = joinAlike(filters.cohorts, members);
  const needsAll = priorities.size > 0 || queue.availability.turns !== undefined;
  const wantsMore = (group: FilterGroup): boolean => needsAll || group.ready.set.size < LOOKAHEAD;
  const wanting = filters.cohorts.filter(
    ({ cursor, groups }) => members.next(cursor) !== NONE && groups.some(wantsMore),
  );

  let unfinished = false;
  // The foremost go first, so that those behind stop where they really are.
  let limit = NONE;
  for (const cohort of filters.cohorts) {
    if (wanting.includes(cohort)) {
      const share = wanting.length === 1 ? 1 : cohort === wanting.at(-1) ? 3 / 4 : 1 / 4 / (wanting.length - 1);
      yield* advance(queue, filters, cohort, limit, budget * share);
      unfinished ||= members.next(cohort.cursor) !== NONE;
    }
    limit = members.next(cohort.cursor);
    if (limit === NONE) cohort.finishSurvey();
  }
  return unfinished;
}

/** Makes one cohort of those that have the same member to try next. The foremost comes first. */
function joinAlike(cohorts: readonly Cohort[], members: SeqSet): Cohort[] {
  const byPlace = new Map<number, Cohort[]>();
  for (const cohort of cohorts.toSorted((a, b) => b.cursor - a.cursor)) {
    const place = members.next(cohort.cursor);
    if (!byPlace.get(place)?.push(cohort)) byPlace.set(place, [cohort]);
  }
  return Array.from(byPlace.values(), (alike) =>
    alike.length === 1
      ? alike[0]!
      : new Cohort(
          alike.flatMap(({ groups }) => groups),
          alike[0]!.cursor,
        ),
  );
}

function* advance(
  { key, availability, contents: { members } }: Scanned,
  filters: Filters,
  cohort: Cohort,
  limit: number,
  budget: number,
): Generator<Question, void> {
  for (let seq = members.next(cohort.cursor), spent = 0; seq < limit && spent < budget; seq = members.next(seq + 1)) {
    const asked = question(key, seq, cohort.selectors);
    yield asked;
    spent += asked.cost;
    cohort.cursor = seq + 1;
    for (const selector of asked.matching) {
      const { ready } = filters.addMatch(selector, seq);
      if (availability.ready.has(seq)) availability.enter(ready, seq);
    }
  }
}
