import { isDeepStrictEqual } from 'node:util';
import { forEachInRanges, type Ranges, type TopicMatcher, topicKey } from '@millrace/base';
import { familyMatcher } from '@millrace/catalog';
import type { Subject } from '@millrace/expression';
import { type SavedSeqSet, SeqSet } from '@millrace/queue';
import { KeyedTable } from '@millrace/sow';
import type { MessageStore } from './messages/message-store.ts';
import type { Run } from './messages/run.ts';
import { type DeletedRecord, readHistory, type TopicDefinition } from './records.ts';

export interface SavedTopic {
  definition: TopicDefinition;
  retiredAt: number | null;
  /** The messages that are its records. Their bodies are read from the journal. */
  rows: SavedSeqSet;
}

/** A message that has been read already, and its key. The subject owns its bytes. */
export interface ParsedRow {
  key: string;
  subject: Subject;
}

/** A SOW topic as a view over the journal: the last message for each key. */
export class StoredTopic {
  readonly key: string;
  definition: TopicDefinition;
  /** While it is missing from the configuration: the number of the first message that it has not seen. */
  retiredAt: number | null;
  table!: KeyedTable;
  /** Whether a topic's records belong here. */
  holds!: TopicMatcher;
  /** The messages that it needs from the journal: its records, and those that it keeps for an earlier definition's return. */
  rows = new SeqSet();
  /** Of the record that was put last. It starts again at each restart. */
  lastVersion = 0;
  private readonly store: MessageStore;

  constructor(store: MessageStore, { definition, retiredAt, rows }: SavedTopic) {
    this.key = topicKey(definition.messageType, definition.name);
    this.store = store;
    this.definition = definition;
    this.retiredAt = retiredAt;
    Array.from(this.load(SeqSet.load(rows)));
  }

  get persistent(): boolean {
    return this.definition.durability === 'persistent';
  }

  /**
   * Takes a new definition, the records that `others` have of its topics, and the messages that it has not seen out of
   * the batches from position `start` up to `limit`.
   */
  *redefine(
    definition: TopicDefinition,
    others: readonly StoredTopic[],
    { start, limit, nextSeq }: { start: number | undefined; limit: number; nextSeq: number },
  ): Generator<void> {
    // Deletions are not journaled while a topic is transient, so its history would bring deleted records back.
    const unseen = this.persistent ? (this.retiredAt ?? nextSeq) : nextSeq;
    const first = this.persistent && !isDeepStrictEqual(definition.pattern, this.definition.pattern) ? 1 : unseen;
    const heldBefore = this.holds;
    this.retiredAt = null;
    if (!isDeepStrictEqual(definition, this.definition)) {
      this.definition = definition;
      yield* this.load(this.persistent ? this.rows : new SeqSet());
    }
    if (!this.persistent) return;
    yield* this.takeOver(others);
    if (first >= nextSeq) return;
    for (const records of readHistory(this.store.journal, first, limit, start)) {
      for (const record of records) {
        if (record.kind === 'deleted') this.repeatDeletion(record);
        if (record.kind !== 'messages' || record.only || record.type !== definition.messageType) continue;
        if (!this.holds(record.topic) || (record.first < unseen && heldBefore(record.topic))) continue;
        for (const _ of this.take(this.store.runOf(record)));
      }
      yield;
    }
  }

  /** A topic's records go with it from one definition to another, since retention may have removed their history. */
  private *takeOver(others: readonly StoredTopic[]): Generator<void> {
    let taken = 0;
    for (const other of others) {
      if (!other.persistent || other.definition.messageType !== this.definition.messageType) continue;
      // Without a pattern, a definition has records of other topics only if it once had one.
      const isPlain = !other.definition.pattern && other.rows.size === other.table.size;
      if (isPlain && !this.holds(other.definition.name)) continue;
      const left = new SeqSet();
      let count = 0;
      for (const seq of other.rows) {
        (this.holds(this.store.get(seq).topic) ? this.rows : left).add(seq);
        if (++count % 1024 === 0) yield;
      }
      taken += count - left.size;
      if (left.size < count) yield* other.load(left);
    }
    if (taken > 0) yield* this.load(this.rows);
  }

  /** What was deleted while another definition held the topic stays deleted. */
  private repeatDeletion({ topic, keys, ranges, reason, timeMs }: DeletedRecord): void {
    let gone = ranges ? this.keysAt(ranges) : [];
    const prefix = topicKey(this.definition.messageType, '');
    const name = topic.slice(prefix.length);
    // The first format gives keys alone, and has no patterns.
    if (!ranges && this.definition.pattern && topic.startsWith(prefix) && this.holds(name)) {
      gone = keys
        .map((key) => this.table.qualify(name, key))
        .filter((key) => (this.table.get(key)?.subject.timeMs ?? timeMs) <= timeMs);
    }
    for (const key of gone) this.table.delete(key, reason);
  }

  /** Makes each message the record for its key, and yields after each. */
  *take(run: Run, rows?: readonly ParsedRow[]): Generator<void> {
    for (let seq = run.first; seq < run.end; seq++) {
      const row = rows?.[seq - run.first];
      if (row) this.put(run, seq, row.key, row.subject);
      else this.putStored(run, seq);
      yield;
    }
  }

  private put(run: Run, seq: number, key: string, subject: Subject): void {
    const options = run.optionsOf(seq);
    const lifeMs = this.definition.expires ? options?.expirationMs : undefined;
    const row = {
      key,
      subject,
      seq: run.first === 0 ? 0 : seq,
      version: ++this.lastVersion,
      topic: this.definition.pattern && run.topic,
      headers: options?.headers,
    };
    this.table.put(row, lifeMs === undefined ? null : run.timeMs + lifeMs);
  }

  /** The keys of the records that these messages are. A message that has been replaced is none. */
  keysAt(ranges: Ranges): string[] {
    const keys = new Set<string>();
    forEachInRanges(ranges, (seq) => {
      if (!this.rows.has(seq)) return;
      const run = this.store.get(seq);
      const key = this.table.keyOf(run.subject(seq), run.optionsOf(seq)?.sowKey);
      if (key !== undefined && this.table.get(key)?.seq === seq) keys.add(key);
    });
    return [...keys];
  }

  save(): SavedTopic {
    return { definition: this.definition, retiredAt: this.retiredAt, rows: this.persistent ? this.rows.save() : [] };
  }

  private *load(rows: SeqSet): Generator<void> {
    this.table = new KeyedTable(this.definition);
    const { pattern, name } = this.definition;
    this.holds = pattern ? familyMatcher(pattern) : (topic) => topic === name;
    this.rows = new SeqSet();
    this.table.listen(({ before, after }) => {
      if (before) this.rows.delete(before.seq);
      if (after && after.seq > 0) this.rows.add(after.seq);
    });
    let count = 0;
    let run: Run | undefined;
    let isHeld = false;
    for (const seq of rows) {
      const topicBefore = run?.topic;
      run = this.store.get(seq);
      if (run.topic !== topicBefore) isHeld = this.holds(run.topic);
      // A message that a repair could not save belongs to no topic, and is left out.
      if (run.topic !== '' && !(isHeld && this.putStored(run, seq))) {
        // Neither a narrower pattern nor a Key that has been left out may cost records for good.
        if (!isHeld || this.definition.keys.length === 0) this.rows.add(seq);
      }
      if (++count % 1024 === 0) yield;
    }
  }

  /** Returns false for a message that has no key, as one from before the topic had its present keys may not. */
  private putStored(run: Run, seq: number): boolean {
    const subject = run.ownedSubject(seq);
    const key = this.table.keyOf(subject, run.optionsOf(seq)?.sowKey);
    if (key === undefined) return false;
    // History may be older than a record that was taken over.
    if ((this.table.get(key)?.seq ?? 0) < seq) this.put(run, seq, key, subject);
    return true;
  }
}
