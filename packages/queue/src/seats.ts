import { Lane } from './lane.ts';
import { NONE } from './packed/seq-set.ts';
import type { QueueRules } from './rules.ts';
import type { Subscriber } from './subscriber.ts';

interface Seat {
  subscriber: Subscriber;
  /** Undefined for a subscriber with no filter. */
  lane: Lane | undefined;
}

/** One queue's subscribers, and the choice of who gets what next. */
export class Seats {
  /** The message that the last successful `pick` chose. */
  picked = NONE;
  lanes: Lane[] = [];
  private seats: Seat[] = [];
  private pickedIndex = 0;
  private turn = 0;

  get subscribers(): Subscriber[] {
    return this.seats.map((seat) => seat.subscriber);
  }

  get size(): number {
    return this.seats.length;
  }

  /** Seats a subscriber, or moves it to the lane of its new filter. */
  add(subscriber: Subscriber): void {
    const { selector } = subscriber;
    let lane = selector && this.lanes.find((other) => other.selector.key === selector.key);
    if (selector && !lane) {
      lane = new Lane(selector);
      this.lanes.push(lane);
    }
    // Counted before the old seat goes, so that a lane that stays keeps what it has found.
    if (lane) lane.seats++;
    this.delete(subscriber);
    this.seats.push({ subscriber, lane });
  }

  delete(subscriber: Subscriber): void {
    const seat = this.seats.find((other) => other.subscriber === subscriber);
    if (!seat) return;
    this.seats = this.seats.filter((other) => other !== seat);
    if (seat.lane && --seat.lane.seats === 0) this.lanes = this.lanes.filter((lane) => lane !== seat.lane);
  }

  /**
   * Finds the oldest message that a subscriber with room wants, and the fairest of those who do. `head` is the next
   * message for those with no filter. The search begins after the last one served, so subscribers that tie take turns.
   */
  pick(head: number, model: QueueRules['fairnessModel']): Subscriber | undefined {
    const count = this.seats.length;
    let best: Subscriber | undefined;
    let bestSeq = NONE;
    let bestLoad = 0;
    for (let step = 0; step < count; step++) {
      const index = model === 'fast' ? step : (this.turn + step) % count;
      const { subscriber, lane } = this.seats[index]!;
      const seq = lane ? lane.head : head;
      if (seq === NONE || seq > bestSeq || !subscriber.hasRoom) continue;
      const load = model === 'proportional' ? subscriber.leased / subscriber.backlog : 0;
      if (seq === bestSeq && load >= bestLoad) continue;
      best = subscriber;
      bestSeq = seq;
      bestLoad = load;
      this.pickedIndex = index;
      if (seq === head && load === 0) break;
    }
    this.picked = bestSeq;
    return best;
  }

  /** The last pick was served. */
  passTurn(): void {
    this.turn = this.pickedIndex + 1;
  }
}
