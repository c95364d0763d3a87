import type { QueueRules } from './rules.ts';
import type { Subscriber } from './subscriber.ts';

/**
 * The index of the subscriber that gets the next message, or -1 if none has room. The search begins at `turn`, so
 * subscribers that tie take turns.
 */
export function choose(model: QueueRules['fairnessModel'], subscribers: readonly Subscriber[], turn: number): number {
  const count = subscribers.length;
  let best = -1;
  let bestLoad = Number.POSITIVE_INFINITY;
  for (let step = 0; step < count; step++) {
    const index = model === 'fast' ? step : (turn + step) % count;
    const subscriber = subscribers[index]!;
    if (!subscriber.hasRoom) continue;
    const load = subscriber.leased / subscriber.backlog;
    if (model !== 'proportional' || load === 0) return index;
    if (load < bestLoad) {
      best = index;
      bestLoad = load;
    }
  }
  return best;
}
