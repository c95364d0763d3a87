import { Heap, type HeapEntry, type MessageType, MillraceError, type OutOfFocusReason } from '@millrace/base';
import {
  getPath,
  isNull,
  keyOf,
  mergeDocuments,
  type Path,
  parsePath,
  type Subject,
  type Value,
} from '@millrace/expression';
import { MemberTables, qualifiedKey } from './member-tables.ts';
import { preprocessor, withDocument } from './preprocessing.ts';
import { RowStore } from './row-store.ts';
import type { Change, Cursor, Row, Table } from './table.ts';

interface KeyedTableDefinition {
  readonly name: string;
  readonly messageType: MessageType;
  readonly keys: readonly string[];
  readonly preprocessing: readonly string[];
  /** If it is set, the table holds many topics, each with keys of its own. The caller chooses which topics. */
  readonly pattern?: object | null;
}

interface Deadline {
  readonly key: string;
  readonly atMs: number;
}

/** A SOW topic: the last message for each key. */
export class KeyedTable implements Table {
  readonly name: string;
  readonly type: MessageType;
  readonly keyPaths: readonly string[];
  readonly #keys: readonly Path[];
  readonly #preprocess: (published: Subject) => Subject;
  readonly #members: MemberTables | undefined;
  readonly #store = new RowStore();
  readonly #deadlines = new Heap<Deadline>((a, b) => a.atMs - b.atMs);
  readonly #deadlineByKey = new Map<string, HeapEntry<Deadline>>();

  constructor({ name, messageType, keys, preprocessing, pattern }: KeyedTableDefinition) {
    this.name = name;
    this.type = messageType;
    this.keyPaths = keys;
    this.#keys = keys.map((text) => parsePath(text));
    this.#preprocess = preprocessor(preprocessing, name);
    this.#members = pattern ? new MemberTables(this) : undefined;
  }

  get size(): number {
    return this.#store.size;
  }

  /** Infinity if no row expires. */
  get nextExpiryMs(): number {
    return this.#deadlines.first?.atMs ?? Infinity;
  }

  /** The records of one of its topics, under their own keys. */
  tableOf(topic: string): Table {
    return this.#members?.get(topic) ?? this;
  }

  /** The key by which this table knows a record of `tableOf(topic)`. */
  qualify(topic: string, key: string): string {
    return this.#members ? qualifiedKey(topic, key) : key;
  }

  /** What a publish would store. Changes nothing. `pending` holds the earlier messages of the same batch. */
  prepare(
    published: Subject,
    delta: boolean,
    pending?: ReadonlyMap<string, Subject>,
    sowKey?: string,
  ): { key: string; subject: Subject } {
    this.#checkPublish(published, delta, sowKey);
    const subject = this.#preprocess(published);
    const key = this.keyOf(subject, sowKey);
    if (key === undefined) {
      const values = this.#keyValues(subject);
      const missing = this.keyPaths.filter((_, index) => isNull(values[index]!));
      throw new MillraceError(
        'bad_message',
        `The message lacks the key ${missing.join(', ')} of SOW topic "${this.#nameFor(subject)}". Give it a value that is not empty.`,
      );
    }
    const stored = delta ? (pending?.get(key) ?? this.get(key)?.subject) : undefined;
    if (!stored) return { key, subject };
    const merged = mergeDocuments(stored.verbatim() ?? {}, subject.verbatim() ?? {});
    stored.release();
    return { key, subject: withDocument(subject, merged) };
  }

  /** The key of a message as it stands, with no preprocessing. `sowKey` counts only where the table has no key paths. */
  keyOf(subject: Subject, sowKey?: string): string | undefined {
    if (this.#keys.length === 0) return sowKey === undefined ? undefined : this.qualify(subject.topic, sowKey);
    const values = this.#keyValues(subject);
    return values.some((value) => isNull(value)) ? undefined : this.qualify(subject.topic, keyOf(values));
  }

  get(key: string): Row | undefined {
    return this.#store.get(key);
  }

  put(row: Row, expiresAtMs: number | null): void {
    this.#clearDeadline(row.key);
    if (expiresAtMs !== null) {
      this.#deadlineByKey.set(row.key, this.#deadlines.add({ key: row.key, atMs: expiresAtMs }));
    }
    this.#store.put(row);
  }

  delete(key: string, reason: OutOfFocusReason): Row | undefined {
    this.#clearDeadline(key);
    return this.#store.delete(key, reason);
  }

  /** Takes up to `budget` passed deadlines, earliest first. Each is given once; its row stays until it is deleted. */
  dueKeys(nowMs: number, budget: number): string[] {
    const keys: string[] = [];
    for (
      let due = this.#deadlines.first;
      due && due.atMs <= nowMs && keys.length < budget;
      due = this.#deadlines.first
    ) {
      keys.push(due.key);
      this.#clearDeadline(due.key);
    }
    return keys;
  }

  cursor(): Cursor {
    return this.#store.cursor();
  }

  listen(listener: (change: Change) => void): () => void {
    return this.#store.listen(listener);
  }

  #clearDeadline(key: string): void {
    const entry = this.#deadlineByKey.get(key);
    if (!entry) return;
    this.#deadlineByKey.delete(key);
    this.#deadlines.remove(entry);
  }

  #keyValues({ document }: Subject): Value[] {
    return this.#keys.map((path) => (document ? getPath(document, path) : null));
  }

  #checkPublish(published: Subject, delta: boolean, sowKey: string | undefined): void {
    const isKeyed = this.#keys.length > 0;
    let fault: string;
    if (isKeyed && sowKey !== undefined) {
      fault = `takes its key from ${this.keyPaths.join(', ')} in the body. Leave out "sowKey".`;
    } else if (!isKeyed && sowKey === undefined) {
      fault = 'has no <Key>, so each message needs a "sowKey". Give one, or give the topic a <Key>.';
    } else if (this.type === 'binary') {
      if (!delta) return;
      fault = 'is binary, so it has no fields to merge a delta into. Publish the whole message.';
    } else if (!published.document) {
      fault = `cannot read the body, which cannot be parsed as ${this.type}. Send well-formed ${this.type}.`;
    } else return;
    throw new MillraceError('bad_message', `SOW topic "${this.#nameFor(published)}" ${fault}`);
  }

  #nameFor({ topic }: Subject): string {
    return this.#members ? topic : this.name;
  }
}
