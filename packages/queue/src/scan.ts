import type { Lane } from './lane.ts';
import { NONE, type SeqSet } from './packed/seq-set.ts';

export interface ScanScope {
  members: SeqSet;
  /** Whether a member could go out now. */
  isReady(seq: number): boolean;
  /** What it costs to read a message, in the units of a budget. */
  weigh(seq: number): number;
  nowMs: number;
}

/**
 * Tries lanes' filters on the members that they have not yet seen. Returns true if the budget ran out.
 *
 * Lanes at the same place move together, so that a message is read and parsed once for them all. The hindmost get most
 * of the budget, and so catch up and join those ahead, which still get enough to serve new messages meanwhile.
 */
export function scan(lanes: Iterable<Lane>, scope: ScanScope, budget: number): boolean {
  const groups = new Map<number, Lane[]>();
  for (const lane of lanes) {
    const next = scope.members.next(lane.cursor);
    if (next === NONE) continue;
    if (!groups.has(next)) groups.set(next, []);
    groups.get(next)!.push(lane);
  }
  const places = [...groups.keys()].sort((a, b) => a - b);
  const hungry = places.filter((place) => groups.get(place)!.some((lane) => lane.hungry));
  let unfinished = false;
  // The foremost go first, so that those behind stop where they really are.
  let limit = NONE;
  for (const place of places.reverse()) {
    const group = groups.get(place)!;
    let reached = place;
    if (hungry.includes(place)) {
      const share = hungry.length === 1 ? 1 : place === hungry[0] ? 3 / 4 : 1 / 4 / (hungry.length - 1);
      reached = advance(group, place, limit, scope, budget * share);
      unfinished ||= reached !== NONE;
    }
    limit = reached;
  }
  return unfinished;
}

/** Returns the first member that is still to be tried. */
function advance(group: readonly Lane[], from: number, limit: number, scope: ScanScope, budget: number): number {
  let seq = from;
  for (let spent = 0; seq < limit && spent < budget; seq = scope.members.next(seq + 1)) {
    spent += scope.weigh(seq) + group.length / 16;
    for (const lane of group) {
      lane.cursor = seq + 1;
      if (!lane.selector.matches(seq, scope.nowMs)) continue;
      lane.matches.add(seq);
      if (scope.isReady(seq)) lane.offer(seq);
    }
  }
  return seq;
}
