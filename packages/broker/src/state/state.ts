import { forEachInRanges, MillraceError, TopicCache, topicKey, toRanges } from '@millrace/base';
import { Catalog } from '@millrace/catalog';
import type { Batch, Journal } from '@millrace/journal';
import { type Now, type Queue, QueueEngine, type Removed, type SavedSeqMap } from '@millrace/queue';
import type { SavedFlows } from './jobs/flows.ts';
import { Jobs } from './jobs/jobs.ts';
import type { SavedDigests } from './messages/digest-log.ts';
import { Epochs, type SavedEpochs } from './messages/epochs.ts';
import { MessageStore } from './messages/message-store.ts';
import { PublishIds } from './messages/publish-ids.ts';
import type { SavedQueue } from './queues/stored-queue.ts';
import { type SavedDeletions, StoredQueues } from './queues/stored-queues.ts';
import { Receipts, type SavedReceipts } from './receipts.ts';
import { RecordWriter } from './record-writer.ts';
import { type DefineTopicRecord, FORMAT, type JournalRecord, type LostRecord, type MessagesRecord } from './records.ts';
import type { SavedSchedules } from './schedules/stored-schedules.ts';
import { StoredSchedules } from './schedules/stored-schedules.ts';
import { type ParsedRow, type SavedTopic, StoredTopic } from './stored-topic.ts';

/** Messages that a queue has given up on, with the number of failed deliveries of each. */
export interface Drop {
  queue: Queue;
  fact: Removed;
  failures: number[];
  /** By message, for those that have parts: their results, or null if it never got them all. */
  parts: Map<number, number[] | null> | undefined;
}

export interface StateOptions {
  now(): Now;
  duplicateWindowMs: number;
  /** The number that names this run of the server. */
  epoch: number;
}

/** A checkpoint's content. */
export interface SavedState {
  epochs: SavedEpochs;
  receipts: SavedReceipts;
  /** Format 1 has its ids here in full, as pages of MessagePack. Its server needs the field, so it stays, empty. */
  publishIds: Uint8Array[];
  idDigests?: SavedDigests;
  queues: SavedQueue[];
  deleted: SavedDeletions;
  topics: SavedTopic[];
  carried: SavedSeqMap;
  schedules?: SavedSchedules;
  flows?: SavedFlows;
}

/** What applying a record leaves to do, in steps. Nothing else may change the state until the last is taken. */
export type Rest = Iterable<void>;

const DONE: Rest = [];

/**
 * Everything that is computed from the journal. A live change is written and applied in one step, by the `apply` that
 * applies it again after a restart. The state therefore runs ahead of the disk, and the broker holds back word of each
 * change until the disk has caught up.
 */
export class State {
  readonly journal: Journal;
  readonly writer: RecordWriter;
  readonly store: MessageStore;
  readonly engine: QueueEngine;
  readonly epochs: Epochs;
  readonly receipts: Receipts;
  readonly publishIds: PublishIds;
  readonly catalog = new Catalog();
  readonly queues: StoredQueues;
  readonly jobs: Jobs;
  readonly schedules: StoredSchedules;
  /** SOW topics by `topicKey`, the retired ones included. */
  readonly topics = new Map<string, StoredTopic>();
  /** What the engine has dropped in the current step. The broker makes their dead letters before the step ends. */
  readonly drops: Drop[] = [];
  /** Messages before this number are on disk. */
  durableSeq = 0;
  private readonly now: () => Now;
  /** The configured SOW topic that keeps each topic's records. */
  private readonly holders = new TopicCache((type, name) => {
    const own = this.topics.get(topicKey(type, name));
    if (own?.retiredAt === null && !own.definition.pattern) return own;
    for (const stored of this.topics.values()) {
      if (stored.retiredAt === null && stored.definition.messageType === type && stored.holds(name)) return stored;
    }
    return null;
  });
  private readonly listeners = new Set<() => void>();

  constructor(
    journal: Journal,
    { now, duplicateWindowMs, epoch }: StateOptions,
    saved?: SavedState,
    lostSpans: number[] = [],
  ) {
    this.journal = journal;
    this.now = now;
    this.writer = new RecordWriter(journal);
    this.store = new MessageStore(journal, saved?.carried);
    this.engine = new QueueEngine(`${epoch.toString(36)}.`);
    this.epochs = new Epochs(saved?.epochs);
    this.publishIds = new PublishIds(duplicateWindowMs, saved?.idDigests);
    this.receipts = new Receipts(saved?.receipts);
    this.schedules = new StoredSchedules(saved?.schedules);
    this.queues = new StoredQueues(this.catalog, this.engine, this.store, now, saved?.deleted ?? []);
    for (const savedQueue of saved?.queues ?? []) this.queues.add(savedQueue);
    this.jobs = new Jobs(this.queues, this.epochs, saved?.flows);
    if (lostSpans.length > 0) this.dropLost({ kind: 'lost', ranges: [], spans: lostSpans });
    for (const savedTopic of saved?.topics ?? []) {
      const stored = new StoredTopic(this.store, savedTopic);
      this.topics.set(stored.key, stored);
    }
  }

  get nextSeq(): number {
    return this.writer.nextSeq;
  }

  holderOf({ type, topic }: Pick<MessagesRecord, 'type' | 'topic'>): StoredTopic | null {
    return this.topics.size === 0 ? null : this.holders.get(type, topic);
  }

  /** Calls back whenever messages are stored. Returns a function that stops it. */
  onMessages(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  /** Writes a record and applies it. `rows` spares a SOW topic the reading of messages that the caller has read. */
  record(record: JournalRecord, rows?: readonly ParsedRow[]): Rest {
    this.recordChanges();
    // History is read from the batches before this record's, so nothing may precede the record in its own.
    if (record.kind === 'define-topic' || (record.kind === 'define' && record.from < record.at)) this.writer.seal();
    if (record.kind === 'define' || record.kind === 'define-topic') record.start = this.journal.start;
    if (record.kind === 'messages') record.epoch = this.epochs.epochOf(record.first);
    this.writer.write(record, record.kind === 'messages' ? holdsOutcomes(record) : record.kind !== 'receipt');
    return this.apply(record, undefined, rows);
  }

  /** Writes the facts that the engine has come to. It has applied them itself, as `Queue.replay` will after a restart. */
  recordChanges(): void {
    const { changes } = this.engine;
    if (changes.length === 0) return;
    const timeMs = this.now().wallMs;
    for (const { queue, fact, failures } of changes) {
      const stored = this.queues.get(queue.key)!;
      const { orderingKey, barrierExpression } = stored.settings;
      const isPlainAck =
        fact.kind === 'removed' && fact.reason === 'ack' && (orderingKey ?? barrierExpression) === null;
      this.writer.write(Object.assign({ queue: queue.key, timeMs }, fact), fact.kind !== 'leased' && !isPlainAck);
      if (fact.kind !== 'removed') continue;
      if (failures) this.drops.push({ queue, fact, failures, parts: this.jobs.partsOf(stored, fact.ranges) });
      this.jobs.removed(stored, fact);
    }
    changes.length = 0;
  }

  /** `batch` is where the record was read, in a recovery. A live record stands at the journal's end. */
  apply(record: JournalRecord, batch?: Batch, rows?: readonly ParsedRow[]): Rest {
    switch (record.kind) {
      case 'messages':
        return this.applyMessages(record, batch !== undefined, rows);
      case 'receipt':
        this.receipts.keep(record);
        break;
      case 'removed':
      case 'failed':
      case 'deferred':
      case 'hastened':
      case 'metered':
      case 'doomed':
      case 'leased':
      case 'released': {
        const stored = this.queues.get(record.queue);
        // The fact may be about a message that the fill has yet to bring back.
        stored?.finishFill();
        stored?.queue.replay(record);
        break;
      }
      case 'schedule':
      case 'unschedule':
      case 'fired':
        this.schedules.apply(record);
        break;
      case 'deleted':
        for (const key of record.keys) this.topics.get(record.topic)?.table.delete(key, record.reason);
        break;
      case 'forget':
        this.receipts.forget(record.client);
        break;
      case 'epoch':
        this.epochs.begin(record.epoch, record.first);
        break;
      case 'define':
        this.queues.define(record, batch?.position ?? this.journal.end);
        break;
      case 'retire':
        this.queues.retire(record);
        break;
      case 'pause':
        this.queues.pause(record);
        break;
      case 'undefine':
        this.queues.delete(record);
        break;
      case 'define-topic':
        return this.defineTopic(record, batch?.position ?? this.journal.end, batch?.firstSeq ?? this.journal.nextSeq);
      case 'carried':
        for (let seq = record.first; seq < record.first + record.sizes.length; seq++) {
          this.store.carried.set(seq, batch?.position ?? this.journal.end);
        }
        break;
      case 'lost':
        this.dropLost(record);
        break;
      case 'snapshot':
        break;
      case 'format':
        if (record.version > FORMAT) throw fromLaterServer(`is in format ${record.version}`);
        break;
      default:
        throw fromLaterServer(`holds a record of the kind "${(record as JournalRecord).kind}"`);
    }
    return DONE;
  }

  save(): SavedState {
    return {
      epochs: this.epochs.save(),
      receipts: this.receipts.save(),
      publishIds: [],
      idDigests: this.publishIds.save(),
      carried: this.store.carried.save(),
      queues: Array.from(this.queues.values(), (stored) => stored.save()),
      deleted: this.queues.saveDeletions(),
      schedules: this.schedules.save(),
      flows: this.jobs.flows.save(),
      topics: Array.from(this.topics.values(), (stored) => stored.save()),
    };
  }

  private applyMessages(record: MessagesRecord, isRecovered: boolean, rows: readonly ParsedRow[] | undefined): Rest {
    const run = this.store.runOf(record);
    this.epochs.begin(record.epoch!, record.first);
    if (!isRecovered) this.store.remember(run);
    if (holdsOutcomes(run)) this.jobs.applyOutcomes(run, isRecovered);
    else if (run.only) this.jobs.admit(run, [this.queues.get(run.only) ?? []].flat());
    else if (!run.hidden) {
      const queues = this.queues.over(run.type, run.topic);
      this.jobs.admit(run, queues);
      if (run.options) this.publishIds.note(run);
      if (run.options && !isRecovered) for (const stored of queues) stored.replaceOlder(run);
    }
    for (const listener of this.listeners) listener();
    const topic = run.only ? null : this.holderOf(run);
    // A transient topic begins empty at each start.
    return topic && (topic.persistent || !isRecovered) ? topic.take(run, rows) : DONE;
  }

  private *defineTopic({ definition, retired, start }: DefineTopicRecord, position: number, nextSeq: number): Rest {
    const key = topicKey(definition.messageType, definition.name);
    const stored = this.topics.get(key) ?? new StoredTopic(this.store, { definition, retiredAt: 1, rows: [] });
    this.topics.set(key, stored);
    const others = [...this.topics.values()].filter((other) => other !== stored);
    if (retired) stored.retiredAt = nextSeq;
    else yield* stored.redefine(definition, others, { start, limit: position, nextSeq });
    this.holders.clear();
  }

  /** Takes what a repair could not save out of the queues. SOW topics leave it out as they load. */
  private dropLost({ ranges, spans }: LostRecord): void {
    const own: number[] = [];
    forEachInRanges(ranges, (seq) => seq >= this.journal.firstSeq && own.push(seq));
    const lost = toRanges([...this.store.lose(spans), ...own]);
    for (const { queue } of this.queues.values()) queue.replay({ kind: 'removed', reason: 'ack', ranges: lost });
  }
}

function holdsOutcomes({ hidden, only }: Pick<MessagesRecord, 'hidden' | 'only'>): boolean {
  return hidden === true && only !== undefined;
}

function fromLaterServer(what: string): MillraceError {
  return new MillraceError(
    'unsupported_version',
    `The journal ${what}, written by a later Millrace. Upgrade this server.`,
  );
}
