import { compileFilter } from '@millrace/expression';
import type { Redrive, Settled } from '@millrace/protocol';
import { workUnits } from '../state/run.ts';
import type { Caller } from './caller.ts';
import type { Context } from './context.ts';
import { withoutDeadHeaders } from './dead-letters.ts';
import type { Work } from './tasks.ts';

/** Moves each available dead letter back to the queue that dropped it, as a new message for that queue alone. */
export function* redrive(context: Context, caller: Caller, request: Redrive): Work<Settled> {
  const { state, clock } = context;
  const { queue } = context.topics.queue(caller.type, request.queue).stored;
  const filter = request.filter?.trim() ? compileFilter(request.filter) : undefined;
  const end = state.nextSeq;
  let count = 0;
  let skipped = 0;
  for (const seq of queue.available) {
    if (seq >= end) break;
    const run = state.store.get(seq);
    const timeMs = clock.wallMs();
    if (!filter || filter.matches(run.subject(seq), timeMs)) {
      // Unlike its headers, these fields cannot be written by a client.
      const { from, dead, headers } = run.optionsOf(seq) ?? {};
      const home = from && state.queues.get(from.queue);
      if (dead?.body && home?.retiredAt === null) {
        const [offset, length] = dead.body;
        context.checkRoom(length);
        state.commitMessages({
          kind: 'messages',
          topic: dead.topic,
          type: home.definition.messageType,
          only: home.queue.name,
          first: state.nextSeq,
          timeMs,
          sizes: [length],
          bodies: run.slice(seq).subarray(offset, offset + length),
          options: [{ headers: withoutDeadHeaders(headers), from: { queue: queue.name, seq, origin: from!.origin } }],
        });
        count += queue.remove([seq, 1], 'redriven', caller);
      } else {
        skipped++;
      }
    }
    yield 4 + workUnits(run.sizeOf(seq));
  }
  return { count, skipped };
}
