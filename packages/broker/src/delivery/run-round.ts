import { type Filter, FilterIndex } from '@millrace/expression';
import type { Lease, Now, Question, Selector } from '@millrace/queue';
import { tellLosses } from '../loop/step.ts';
import { workUnits } from '../state/messages/run.ts';
import type { State } from '../state/state.ts';
import type { Channel } from './channel.ts';

/** A subscription's filter, as the engine is given it. */
export interface FilterSelector extends Selector {
  readonly filter: Filter;
}

const INDEXED_FILTERS_MIN = 4;

/** The engine asks with the same list for as long as a queue's filters stay the same. */
const indexes = new WeakMap<readonly FilterSelector[], FilterIndex<FilterSelector>>();

export function selectorOf(filter: Filter | undefined): FilterSelector | undefined {
  return filter && { key: filter.text, filter };
}

/** Takes the engine through one round: it reads the messages that the engine asks about, and those that go out. */
export function runRound(state: State, now: Now): Lease[] {
  const round = state.engine.round(now);
  for (const question of round.questions()) answer(state, question, now.wallMs);
  // A holder hears that its lease has ended before it is given the message again.
  tellLosses(state.engine);
  for (const handover of round.handovers()) {
    const { lease, seq, deliveryCount } = handover;
    const run = state.store.get(seq);
    (lease.holder.outlet as Channel).send(run, seq, lease, deliveryCount);
    handover.bytes = run.sizeOf(seq);
  }
  return round.end();
}

function answer({ store, queues }: State, question: Question, nowMs: number): void {
  const { seq } = question;
  const selectors = question.selectors as readonly FilterSelector[];
  if (selectors.length === 0) {
    const { settings, queue } = queues.get(question.queue)!;
    // Nobody reads a message that is dropped, unless it becomes a dead letter or a watcher is shown it.
    if (settings.deadLetters.length === 0 && !queue.availability.watcher) return;
  }
  const run = store.get(seq);
  question.cost = workUnits(run.sizeOf(seq));
  if (selectors.length === 0) return;
  const subject = run.subject(seq);
  const candidates = selectors.length < INDEXED_FILTERS_MIN ? selectors : indexOf(selectors).candidates(subject);
  question.cost += candidates.length / 16;
  question.matching = candidates.filter(({ filter }) => filter.matches(subject, nowMs));
}

function indexOf(selectors: readonly FilterSelector[]): FilterIndex<FilterSelector> {
  let index = indexes.get(selectors);
  if (!index) {
    index = new FilterIndex(selectors);
    indexes.set(selectors, index);
  }
  return index;
}
