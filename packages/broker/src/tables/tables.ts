import { isDeepStrictEqual } from 'node:util';
import { type Clock, MillraceError, topicKey, toRanges } from '@millrace/base';
import type { SowTopicSettings, ViewSettings } from '@millrace/catalog';
import type { TableStatus } from '@millrace/protocol';
import type { Queue } from '@millrace/queue';
import { type Row, type Table, View } from '@millrace/sow';
import type { Namespace, Topics } from '../definitions/topics.ts';
import type { Work } from '../loop/tasks.ts';
import type { StoredQueue } from '../state/queues/stored-queue.ts';
import type { DeletedRecord, MessagesRecord } from '../state/records.ts';
import type { State } from '../state/state.ts';
import type { StoredTopic } from '../state/stored-topic.ts';
import { LiveView } from './live-view.ts';
import { QueueTable } from './queue-table.ts';
import { ViewUpdates } from './view-updates.ts';

const EXPIRIES_PER_TURN = 1024;

interface TablesNeeds {
  readonly state: State;
  readonly topics: Topics;
  readonly clock: Clock;
  /** Publishes a view's update, and stores it if told to. */
  announce(record: MessagesRecord, store: boolean): void;
}

interface ConfiguredView {
  settings: ViewSettings;
  sources: readonly Table[];
  live: LiveView;
}

/** All that can be read as a table: SOW topics, queues and views. Views are never stored, but computed at each start. */
export class Tables {
  readonly updates: ViewUpdates;
  private readonly needs: TablesNeeds;
  private views = new Map<string, ConfiguredView>();
  private sowTopics: readonly StoredTopic[] = [];
  private readonly queues = new WeakMap<Queue, QueueTable>();

  constructor(needs: TablesNeeds) {
    this.needs = needs;
    this.updates = new ViewUpdates(needs.clock, () => this.passOnMovements());
  }

  /** Computes the views that are new or have changed. The others go on as they are, and so do their readers. */
  *configure(sowTopics: readonly SowTopicSettings[], all: readonly ViewSettings[]): Work<void> {
    this.sowTopics = sowTopics.map(
      ({ messageType, name }) => this.needs.state.topics.get(topicKey(messageType, name))!,
    );
    const earlier = this.views;
    this.views = new Map();
    for (const [rank, settings] of all.entries()) {
      const key = topicKey(settings.messageType, settings.name);
      const sources = settings.sources.map(({ messageType, name }) => this.get({ type: messageType }, name));
      const old = earlier.get(key);
      const same =
        old && isDeepStrictEqual(old.settings, settings) && old.sources.every((table, i) => table === sources[i]);
      if (same) earlier.delete(key);
      const live = same ? old.live : yield* this.load(settings, sources);
      live.rank = rank;
      this.views.set(key, { settings, sources, live });
    }
    for (const { live } of earlier.values()) live.stop();
  }

  sizes(): TableStatus[] {
    const topics = this.sowTopics.map(({ table }) => ['topic', table] as const);
    const views = Array.from(this.views.values(), ({ live }) => ['view', live.view] as const);
    return [...topics, ...views].map(([kind, { name, type, size }]) => ({ name, messageType: type, kind, rows: size }));
  }

  /** Throws `not_queryable` for a name that is no table. */
  get(namespace: Namespace, name: string): Table {
    const { topics } = this.needs;
    const { type } = namespace;
    if (topics.isQueue(type, name)) return this.tableOf(topics.queue(namespace, name));
    const table = topics.records(type, name)?.table ?? this.views.get(topicKey(type, name))?.live.view;
    if (table) return table;
    const hint = topics.get(type, name).journaled ? ' To read its history, subscribe with the bookmark 0.' : '';
    throw new MillraceError('not_queryable', `${JSON.stringify(name)} is not a SOW topic, a view or a queue.${hint}`);
  }

  /** Joins a subscription's own view to its source. The caller loads it, and stops it. */
  aggregate(view: View, source: Table): LiveView {
    return new LiveView(view, [source], Number.MAX_SAFE_INTEGER, this.updates);
  }

  /** Has the views take in what has changed, and announce it. */
  flush(): void {
    this.updates.flush();
  }

  /** Returns how many there were. */
  deleteRecords(topic: StoredTopic, keys: string[], reason: DeletedRecord['reason']): number {
    const { state, clock } = this.needs;
    const record: DeletedRecord = { kind: 'deleted', topic: topic.key, keys, reason, timeMs: clock.wallMs() };
    if (topic.persistent && keys.length > 0) {
      const seqs = keys.flatMap((key) => topic.table.get(key)?.seq ?? []);
      state.record({ ...record, ranges: toRanges(seqs.sort((a, b) => a - b)) });
    } else state.apply(record);
    return keys.length;
  }

  get nextExpiryMs(): number {
    let soonest = Number.POSITIVE_INFINITY;
    for (const stored of this.sowTopics) soonest = Math.min(soonest, stored.table.nextExpiryMs);
    return soonest;
  }

  /** Expires a slice of the SOW records that are due. Returns true if more are. */
  expire(nowMs: number): boolean {
    for (const stored of this.sowTopics) {
      if (stored.table.nextExpiryMs > nowMs) continue;
      this.deleteRecords(stored, stored.table.dueKeys(nowMs, EXPIRIES_PER_TURN), 'expired');
    }
    this.flush();
    return this.nextExpiryMs <= nowMs;
  }

  private passOnMovements(): void {
    const { movements } = this.needs.state.engine;
    if (movements.length > 0)
      for (const movement of movements.splice(0)) this.queues.get(movement.queue)!.moved(movement);
  }

  private tableOf(stored: StoredQueue): QueueTable {
    if (!this.queues.has(stored.queue)) this.queues.set(stored.queue, new QueueTable(this.needs.state, stored));
    return this.queues.get(stored.queue)!;
  }

  /** A view's first rows are not updates, so no queue gets them again. */
  private *load(settings: ViewSettings, sources: readonly Table[]): Work<LiveView> {
    const view = new View({ ...settings, sources: settings.sources.map(({ name }) => name) });
    for (const source of sources) if (source instanceof QueueTable) yield* source.stored.whole();
    this.passOnMovements();
    const live = new LiveView(view, sources, 0, this.updates);
    yield* live.load(() => this.needs.clock.wallMs());
    view.listen(({ after }) => after && this.publishUpdate(view, after));
    return live;
  }

  /** An update that a queue wants is journaled in the batch of its cause, so a restart neither loses nor repeats it. */
  private publishUpdate({ name, type }: Table, { subject }: Row): void {
    const { bytes: bodies, timeMs } = subject;
    const record: MessagesRecord = {
      kind: 'messages',
      topic: name,
      type,
      first: 0,
      timeMs,
      sizes: [bodies.length],
      bodies,
    };
    this.needs.announce(record, this.needs.state.catalog.isJournaled(type, name));
  }
}
