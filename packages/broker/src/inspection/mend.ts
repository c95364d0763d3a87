import type { Ranges } from '@millrace/base';
import { countRanges, pushRange } from '@millrace/base';
import type { CommandOf, Settled } from '@millrace/protocol';
import type { Answer } from '../commands/answer.ts';
import type { Requester } from '../commands/requester.ts';
import { SLICE_UNITS, type Work } from '../loop/tasks.ts';
import type { Progress } from '../state/records.ts';
import type { SurveyNeeds } from './survey.ts';
import { Survey } from './survey.ts';

/** Takes messages out of a queue, and tells any worker that holds one. */
export function remove(
  needs: SurveyNeeds,
  request: CommandOf<'remove'>,
  { caller }: Requester,
  progress: Progress,
): Work<Answer> {
  const survey = new Survey(needs, caller, request);
  return sweep(survey, progress, (ranges) => survey.stored.queue.remove(ranges, 'removed', caller, true));
}

/** Ends the delay of those that have one. */
export function runNow(
  needs: SurveyNeeds,
  request: CommandOf<'runNow'>,
  { caller }: Requester,
  progress: Progress,
): Work<Answer> {
  const survey = new Survey(needs, caller, { ...request, state: 'delayed' });
  return sweep(survey, progress, (ranges) => {
    survey.stored.queue.change({ kind: 'hastened', ranges, by: caller.name });
    return countRanges(ranges);
  });
}

/** Acts on the messages that came before the request, a slice at a time. `act` gives how many it changed. */
export function* sweep(survey: Survey, progress: Progress, act: (ranges: Ranges) => number): Work<Settled> {
  yield* survey.stored.whole();
  for (;;) {
    const ranges: Ranges = [];
    let seq = survey.next(progress.from);
    for (; seq < progress.end && survey.units < SLICE_UNITS; seq = survey.next(seq + 1)) {
      if (survey.includes(seq, progress.timeMs)) pushRange(ranges, seq);
    }
    progress.count += act(ranges);
    if (seq >= progress.end) return { count: progress.count };
    progress.from = seq;
    yield* survey.pause();
  }
}
