import { type Clock, type Log, TopicIndex } from '@millrace/base';
import type { BrokerSettings } from '@millrace/catalog';
import type { Now } from '@millrace/queue';
import { dispatcher } from './commands/handlers.ts';
import { type FillListener, Fills } from './definitions/fills.ts';
import { QueueDefinitions } from './definitions/queue-definitions.ts';
import { Topics } from './definitions/topics.ts';
import type { Channel } from './delivery/channel.ts';
import { History } from './inspection/history.ts';
import { applyEffects } from './loop/step.ts';
import { Tasks } from './loop/tasks.ts';
import type { Cluster, NameWatcher } from './parts.ts';
import { announce } from './publishing/announce.ts';
import { UnheardTopics } from './publishing/unheard-topics.ts';
import { Awaits } from './results/awaits.ts';
import { Scheduler } from './schedules/scheduler.ts';
import type { Run } from './state/messages/run.ts';
import type { State } from './state/state.ts';
import { Tables } from './tables/tables.ts';

/** What the parts ask of the broker around them. None of it is called while they are being put together. */
export interface Surroundings {
  readonly clock: Clock;
  readonly log: Log;
  readonly cluster: Cluster | undefined;
  now(): Now;
  connections(): number;
  checkRoom(bytes: number): void;
  requestTurn(): void;
  fills: FillListener;
}

/** Puts a broker's parts together around its state. */
export function assemble(state: State, { name, limits }: BrokerSettings, around: Surroundings) {
  const { clock, log, cluster, now, connections, checkRoom } = around;
  const topics = new Topics(state);
  const tasks = new Tasks(around.requestTurn);
  const fills = new Fills(tasks, around.fills);
  const listeners = new TopicIndex<(run: Run) => void>();
  const watchers = new TopicIndex<NameWatcher>();
  const tables: Tables = new Tables({
    state,
    topics,
    clock,
    announce: (record, store) => announce({ state, listeners, tables }, record, store),
  });
  const apply = (): void => applyEffects(effectNeeds);
  const awaits = new Awaits();
  const definitions = new QueueDefinitions(
    { state, clock, log, listeners, watchers, awaits, applyEffects: apply },
    fills,
  );
  const effectNeeds = { state, tables, listeners, clock, definitions, awaits };
  const parts = {
    ...effectNeeds,
    log,
    topics,
    tasks,
    fills,
    watchers,
    now,
    checkRoom,
    limits: { ...limits },
    unheard: new UnheardTopics(state.catalog, log),
    openChannels: new Set<Channel>(),
    server: { name, cluster, connections },
    applyEffects: apply,
    endStep(): void {
      apply();
      if (!tables.updates.isBehind) state.writer.endStep();
    },
  };
  const all = { ...parts, scheduler: new Scheduler(parts), history: new History(parts) };
  return { ...all, dispatch: dispatcher(all) };
}
