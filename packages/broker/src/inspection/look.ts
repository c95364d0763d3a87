import { MillraceError, nameLimit } from '@millrace/base';
import { compileValue, toText } from '@millrace/expression';
import type { CommandOf, ListedMessage } from '@millrace/protocol';
import { ERROR_LENGTH_MAX, headerLength } from '@millrace/protocol';
import type { Answer } from '../commands/answer.ts';
import type { Requester } from '../commands/requester.ts';
import { withinLimits } from '../delivery/client-filter.ts';
import { firstOf } from '../loop/first-of.ts';
import { SLICE_UNITS, type Work } from '../loop/tasks.ts';
import type { Needs } from '../parts.ts';
import type { State } from '../state/state.ts';
import type { SurveyNeeds } from './survey.ts';
import { lastErrorOf, readBookmark, Survey, stateOf } from './survey.ts';

type LookNeeds = SurveyNeeds & Needs<'clock'>;

const DEFAULT_LIMIT = 100;
/** A page is closed at about this size. */
const PAGE_BYTES = 1024 * 1024;
/** Longer values are grouped by their start. */
const VALUE_LENGTH_MAX = ERROR_LENGTH_MAX;

/** Gives a page of a queue's messages. It changes nothing. */
export function* list(needs: LookNeeds, request: CommandOf<'list'>, { caller }: Requester): Work<Answer> {
  const { state, clock } = needs;
  const survey = new Survey(needs, caller, request);
  const after = request.after === undefined ? undefined : readBookmark(request.after);
  if (after && !state.epochs.hasIssued(after, state.nextSeq)) {
    throw new MillraceError(
      'unknown_bookmark',
      `The bookmark ${request.after} was not issued by this server's journal.`,
    );
  }
  yield* survey.stored.whole();
  const { limit = DEFAULT_LIMIT } = request;
  const listed: ListedMessage[] = [];
  const end = state.nextSeq;
  let bytes = 0;
  for (let seq = survey.next((after?.seq ?? 0) + 1); seq < end; seq = survey.next(seq + 1)) {
    if (survey.includes(seq, clock.wallMs())) {
      if (listed.length === limit || bytes >= PAGE_BYTES) return { listed, more: true };
      listed.push(describeMessage(state, survey, seq));
      bytes += listedBytes(listed.at(-1)!);
    }
    if (survey.units >= SLICE_UNITS) yield* survey.pause();
  }
  return { listed };
}

/** Counts a queue's messages by the value of an expression. */
export function* groups(needs: LookNeeds, request: CommandOf<'groups'>, { caller }: Requester): Work<Answer> {
  const { state, clock, limits } = needs;
  const survey = new Survey(needs, caller, request);
  const evaluate = withinLimits(limits, request.by, compileValue);
  yield* survey.stored.whole();
  const counts = new Map<string | null, number>();
  const end = state.nextSeq;
  let count = 0;
  for (let seq = survey.next(0); seq < end; seq = survey.next(seq + 1)) {
    if (survey.includes(seq, clock.wallMs())) {
      const value = toText(evaluate(survey.subject(seq), clock.wallMs()))?.slice(0, VALUE_LENGTH_MAX) ?? null;
      counts.set(value, (counts.get(value) ?? 0) + 1);
      count++;
    }
    if (counts.size > limits.groups) {
      throw new MillraceError(
        'limit_exceeded',
        `The values are more than ${nameLimit(limits, 'groups')}. Add a filter.`,
      );
    }
    if (survey.units >= SLICE_UNITS) yield* survey.pause();
  }
  const largest = yield* firstOf(counts, request.limit ?? DEFAULT_LIMIT, (a, b) => b[1] - a[1]);
  return { count, groups: largest.map(([value, size]) => ({ value, count: size })) };
}

function describeMessage({ epochs }: State, survey: Survey, seq: number): ListedMessage {
  const { queue } = survey.stored;
  const subject = survey.read(seq).subject(seq);
  const lease = queue.leases.get(seq);
  return {
    bookmark: epochs.bookmarkOf(seq),
    timeMs: subject.timeMs,
    // A view of the body would keep its whole batch in memory.
    body: new Uint8Array(subject.bytes),
    headers: subject.headers,
    state: stateOf(queue, seq),
    attempts: queue.contents.failures.get(seq) ?? 0,
    lastError: lastErrorOf(queue, subject, seq),
    dueAtMs: queue.contents.dueTimes.get(seq),
    leasedTo: lease?.holder.client.name,
    progress: lease?.progress?.get(seq),
  };
}

export function listedBytes({ body, headers, lastError = '', progress = '' }: ListedMessage): number {
  return 128 + body.length + headerLength(headers) + lastError.length + progress.length;
}
