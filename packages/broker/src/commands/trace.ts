import { MillraceError, rangesInclude } from '@millrace/base';
import type { CommandOf, QueueTrace, Trace } from '@millrace/protocol';
import type { Queue } from '@millrace/queue';
import { readBookmark, stateOf } from '../inspection/survey.ts';
import type { Work } from '../loop/tasks.ts';
import type { Needs } from '../parts.ts';
import { type JournalRecord, readHistory } from '../state/records.ts';
import type { State } from '../state/state.ts';
import type { Requester } from './requester.ts';

/** Tells one message's story, from the records that follow it in the journal and from the state of each queue now. */
export function* trace(
  needs: Needs<'state' | 'clock'>,
  { bookmark: text }: CommandOf<'trace'>,
  { caller: { access } }: Requester,
): Work<{ trace: Trace }> {
  const { state } = needs;
  const seq = resolve(state, text);
  const run = state.store.get(seq);
  const stories = new Map<string, QueueTrace>();
  /** By queue: the message that this one became. */
  const next = new Map<string, string>();
  const resultBytes = new Map<string, number>();
  const storyOf = (key: string): QueueTrace => {
    const queue = state.queues.get(key)?.queue.name ?? key.slice(key.indexOf(':') + 1);
    if (!stories.has(key)) stories.set(key, { queue, state: 'ended', failures: [] });
    return stories.get(key)!;
  };
  const read = (record: JournalRecord): void => {
    if (record.kind === 'messages') {
      for (const [index, options] of (record.options ?? []).entries()) {
        if (options?.outcome?.seq === seq && options.outcome.hasResult)
          resultBytes.set(record.only!, record.sizes[index]!);
        if (options?.from?.seq === seq) next.set(options.from.queue, state.epochs.bookmarkOf(record.first + index));
      }
    } else if (record.kind === 'failed' && rangesInclude(record.ranges, seq)) {
      const { timeMs: atMs, reason, by, error } = record;
      storyOf(record.queue).failures.push({ atMs, reason, by, error });
    } else if (record.kind === 'deferred' && rangesInclude(record.ranges, seq)) {
      const { timeMs: atMs, dueMs: untilMs, by, error } = record;
      const story = storyOf(record.queue);
      story.deferrals ??= [];
      story.deferrals.push({ atMs, untilMs, by, error });
    } else if (record.kind === 'hastened' && rangesInclude(record.ranges, seq)) {
      const story = storyOf(record.queue);
      story.ranNow = [...(story.ranNow ?? []), { atMs: record.timeMs, by: record.by }];
    } else if (record.kind === 'undefine' && stories.has(record.queue)) {
      storyOf(record.queue).end ??= { atMs: record.timeMs, reason: 'queue_deleted' };
    } else if (record.kind === 'removed' && rangesInclude(record.ranges, seq)) {
      storyOf(record.queue).end = { atMs: record.timeMs, reason: record.reason, by: record.by };
      if (record.next !== undefined) next.set(record.queue, state.epochs.bookmarkOf(record.next));
    }
  };

  state.writer.seal();
  for (const records of readHistory(state.journal, seq, Number.POSITIVE_INFINITY)) {
    for (const record of records) read(record);
    yield 64 + records.length;
    // So that the reading ends with all that has happened, and agrees with the state below.
    state.writer.seal();
  }
  for (const { queue } of state.queues.values()) {
    const { key } = queue;
    if (queue.contents.members.has(seq)) Object.assign(storyOf(key), { end: undefined }, standing(needs, queue, seq));
    const end = stories.get(key)?.end;
    if (end) Object.assign(end, { next: next.get(key), resultBytes: resultBytes.get(key) });
  }

  const mayRead = (name: string): boolean => access.allows('read', name, run.subject(seq), needs.clock.wallMs());
  const queues = [...stories.values()].filter(({ queue }) => mayRead(queue));
  if (queues.length === 0 && !mayRead(run.topic)) throw access.refusal('read that message');

  const { from, after, schedule, headers = {} } = run.optionsOf(seq) ?? {};
  const missing = state.jobs.flows.dependent(seq)?.results.filter((result) => result < 0);
  return {
    trace: {
      bookmark: text,
      topic: run.topic,
      messageType: run.type,
      publishedAtMs: run.timeMs,
      sizeBytes: run.sizeOf(seq),
      headers,
      origin: from && state.epochs.bookmarkOf(from.origin),
      after: after?.map((part) => state.epochs.bookmarkOf(part)),
      waitsFor: missing?.length ? missing.map((part) => state.epochs.bookmarkOf(-part)) : undefined,
      schedule,
      partial: seq < state.journal.firstSeq || undefined,
      queues,
    },
  };
}

function resolve(state: State, text: string): number {
  const bookmark = readBookmark(text);
  const { seq } = bookmark;
  if (state.epochs.hasIssued(bookmark, state.nextSeq) && state.store.has(seq) && !state.store.get(seq).hidden)
    return seq;
  throw new MillraceError(
    'unknown_bookmark',
    `This server's journal has no message with the bookmark ${text}: it was never issued here, or retention has removed it.`,
  );
}

function standing({ clock }: Needs<'clock'>, queue: Queue, seq: number): Partial<QueueTrace> {
  const { leases, contents, availability, gate } = queue;
  const state = stateOf(queue, seq);
  if (state === 'leased') {
    const { deadlineMs, holder } = leases.get(seq)!;
    const leftMs = deadlineMs - clock.monotonicMs();
    const untilMs = Number.isFinite(leftMs) ? Math.round(clock.wallMs() + leftMs) : undefined;
    return { state, leasedTo: holder.client.name, untilMs };
  }
  if (state !== 'waiting') return { state, untilMs: contents.dueTimes.get(seq) };
  if (gate.paused) return { state: 'waiting', heldBy: 'pause' };
  if (availability.turns?.parked.has(contents.fairKeyOf(seq))) return { state: 'waiting', heldBy: 'key' };
  return { state: 'waiting', heldBy: gate.pace?.isThrottled ? 'rate' : undefined };
}
