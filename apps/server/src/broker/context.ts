import type { Clock } from '@millrace/protocol';
import type { Now } from '@millrace/queue';
import type { Log } from '../log.ts';
import type { State } from '../state/state.ts';
import type { Channel } from './channel.ts';
import type { LeaseTokens } from './lease-tokens.ts';
import type { LiveTopics } from './live-topics.ts';
import type { Tables } from './tables/tables.ts';
import type { Tasks } from './tasks.ts';
import type { Topics } from './topics.ts';

/** The parts of a broker that its sessions and subscriptions share. */
export interface Context {
  readonly clock: Clock;
  readonly log: Log;
  readonly state: State;
  readonly topics: Topics;
  readonly tables: Tables;
  readonly live: LiveTopics;
  readonly tasks: Tasks;
  readonly tokens: LeaseTokens;
  /** The channels that have a delivery in the making. The broker finishes them before it sends. */
  readonly building: Set<Channel>;
}

export function readClock(clock: Clock): Now {
  return { wallMs: clock.wallMs(), monotonicMs: clock.monotonicMs() };
}
