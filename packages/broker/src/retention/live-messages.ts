import { Heap } from '@millrace/base';
import type { ClosedSegment } from '@millrace/journal';
import type { SeqSet } from '@millrace/queue';
import { SLICE_UNITS, type Work } from '../loop/tasks.ts';
import { workUnits } from '../state/messages/run.ts';
import type { State } from '../state/state.ts';

/** What a record adds to a body when it is carried alone. */
const RECORD_BYTES = 96;

/** The numbers below `end` of the messages that a queue, a flow or a SOW topic holds, in order. The state may change meanwhile. */
function* liveBelow(state: State, end: number): Generator<number> {
  const sets: SeqSet[] = [
    ...Array.from(state.queues.values(), ({ queue }) => queue.contents.members),
    ...Array.from(state.queues.values(), ({ followed }) => followed?.live ?? []).flat(),
    state.jobs.flows.live,
    ...Array.from(state.topics.values(), ({ rows }) => rows),
  ];
  // Old messages only ever leave these sets, so a head that is out of date is only too early.
  const heads = new Heap<{ set: SeqSet; seq: number }>((a, b) => a.seq - b.seq);
  for (const set of sets) if (set.first() < end) heads.add({ set, seq: set.first() });
  while (heads.first) {
    const { seq } = heads.first;
    let held = false;
    while (heads.first?.seq === seq) {
      const head = heads.takeFirst();
      held ||= head.set.has(seq);
      head.seq = head.set.next(seq + 1);
      if (head.seq < end) heads.add(head);
    }
    if (held) yield seq;
  }
}

/** Estimates the bytes of live messages in each segment. It reads one batch of each, and not every body. */
export function* estimateLiveBytes(state: State, segments: readonly ClosedSegment[]): Work<number[]> {
  const { store } = state;
  const counts = segments.map(() => 0);
  const sampled = segments.map(() => ({ count: 0, bytes: 0 }));
  let own = 0;
  let seen = 0;
  for (const seq of liveBelow(state, segments.at(-1)!.endSeq)) {
    while (seq >= segments[own]!.endSeq) own++;
    const position = store.carried.get(seq);
    const index = position === undefined ? own : segments.findIndex(({ end }) => position < end);
    if (index >= 0 && (counts[index]! < 16 || counts[index]! % 4096 === 0)) {
      const run = store.get(seq);
      sampled[index]!.count++;
      sampled[index]!.bytes += run.sizeOf(seq) + RECORD_BYTES / run.sizes.length;
      yield 16;
    }
    if (index >= 0) counts[index]!++;
    if (++seen % 256 === 0) yield 16;
  }
  return segments.map(({ start, end }, index) => {
    const { count, bytes } = sampled[index]!;
    return count === 0 ? 0 : Math.min(end - start, (bytes / count) * counts[index]!);
  });
}

/** Writes again, at the journal's end, each live message that lies in `last` or before it. */
export function* carryForward(state: State, last: ClosedSegment): Work<void> {
  const { store, writer } = state;
  const needsCarrying = (seq: number): boolean => (store.carried.get(seq) ?? -1) < last.end;
  const live = liveBelow(state, last.endSeq);
  /** Outcomes that a repair could not save. They stay marked as lost for as long as someone may ask for them. */
  const lost = new Set<number>();
  let next = live.next();
  while (!next.done) {
    // Nothing else is written during a slice, so that its batch holds runs in order and has a known position.
    writer.seal();
    let spent = 0;
    while (!next.done && spent < SLICE_UNITS) {
      const first = next.value;
      spent += 1 / 16;
      next = live.next();
      if (!store.has(first)) lost.add(first);
      if (!needsCarrying(first) || lost.has(first)) continue;
      const run = store.get(first);
      let end = first + 1;
      for (; !next.done && next.value === end && end < run.end && needsCarrying(end); end++) next = live.next();
      const record = { ...run.toRecord(first, end), kind: 'carried' as const };
      state.record(record);
      spent += workUnits(record.bodies.length);
    }
    writer.seal();
    yield Math.max(1, spent);
  }
  const spent: number[] = [];
  store.carried.forEach((seq, position) => void (position < last.end && !lost.has(seq) && spent.push(seq)));
  for (const [index, seq] of spent.reverse().entries()) {
    store.carried.delete(seq);
    if (index % 1024 === 1023) yield 256;
  }
}
