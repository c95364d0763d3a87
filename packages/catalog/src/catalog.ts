import { type MessageType, TopicIndex, type TopicMatcher, topicKey } from '@millrace/base';
import type { JournalSettings, SowTopicSettings, ViewSettings } from './definitions.ts';
import { type DeadLetterSettings, deadLetterQueue, type QueueSettings } from './queues/queue-settings.ts';
import { familyMatcher, type TopicPattern, topicMatcher } from './topic-pattern.ts';

/** Who may change a queue: the configuration file and the flags, or clients. */
export type Owner = 'file' | 'api';

export interface CatalogQueue {
  readonly settings: QueueSettings;
  readonly owner: Owner;
  readonly covers: TopicMatcher;
}

/** What only the file defines. */
export interface FileDefinitions {
  journal: Pick<JournalSettings, 'topics'>;
  sowTopics: readonly SowTopicSettings[];
  views: readonly Pick<ViewSettings, 'name' | 'messageType' | 'sources'>[];
}

type Named = { name: string; messageType: MessageType };

const keyOf = ({ name, messageType }: Named): string => topicKey(messageType, name);

export function catalogQueue(settings: QueueSettings, owner: Owner): CatalogQueue {
  const matches = topicMatcher(settings.underlyingTopic);
  // A grant's `.*` stops at a line break, so a client's pattern must not reach past one.
  const isGuarded = owner === 'api' && settings.underlyingTopic.regex;
  return { settings, owner, covers: isGuarded ? (topic) => !topic.includes('\n') && matches(topic) : matches };
}

/** The queues, SOW topics and views that exist, indexed so that no question about one name visits the others. */
export class Catalog {
  private readonly listeners: (() => void)[] = [];
  private readonly entries = new Map<string, { queue: CatalogQueue; removers: (() => void)[] }>();
  private readonly byUnderlying = new TopicIndex<CatalogQueue>();
  private readonly byTarget = new TopicIndex<CatalogQueue>();
  private readonly byDeadLetterTopic = new TopicIndex<CatalogQueue>();
  private journalEntries = new TopicIndex<TopicPattern>();
  private sowTopics = new Map<string, SowTopicSettings>();
  private sowPatterns = new TopicIndex<SowTopicSettings>();
  private viewsByKey = new Map<string, FileDefinitions['views'][number]>();

  get size(): number {
    return this.entries.size;
  }

  get views(): FileDefinitions['views'] {
    return [...this.viewsByKey.values()];
  }

  /** In the order in which they were last put. */
  get queues(): CatalogQueue[] {
    return Array.from(this.entries.values(), ({ queue }) => queue);
  }

  /** For whoever keeps answers that rest on the catalogue. The listener must only forget them. */
  onChange(listener: () => void): void {
    this.listeners.push(listener);
  }

  setFileDefinitions({ journal, sowTopics, views }: FileDefinitions): void {
    for (const listener of this.listeners) listener();
    this.sowTopics = new Map(sowTopics.map((topic) => [keyOf(topic), topic]));
    this.sowPatterns = new TopicIndex();
    for (const topic of sowTopics) {
      if (topic.pattern) this.sowPatterns.add(topic.messageType, familyMatcher(topic.pattern), topic);
    }
    this.viewsByKey = new Map(views.map((view) => [keyOf(view), view]));
    this.journalEntries = new TopicIndex();
    for (const { pattern, messageType } of journal.topics) {
      this.journalEntries.add(messageType, pattern.regex ? topicMatcher(pattern) : pattern.text, { ...pattern });
    }
  }

  put(queue: CatalogQueue): void {
    const { messageType, underlyingTopic, defaultPublishTarget, deadLetters } = queue.settings;
    this.delete(queue.settings);
    const removers = [
      this.byUnderlying.add(messageType, underlyingTopic.regex ? queue.covers : underlyingTopic.text, queue),
      this.byTarget.add(messageType, defaultPublishTarget, queue),
      ...deadLetters.map((target) => this.byDeadLetterTopic.add(target.messageType, target.topic, queue)),
    ];
    this.entries.set(keyOf(queue.settings), { queue, removers });
  }

  delete(queue: Named): void {
    for (const listener of this.listeners) listener();
    for (const remove of this.entries.get(keyOf(queue))?.removers ?? []) remove();
    this.entries.delete(keyOf(queue));
  }

  /** Asks a question as if these queues had been put. */
  supposing<T>(queues: readonly CatalogQueue[], ask: () => T): T {
    const before = queues.map(({ settings }) => this.queue(settings.messageType, settings.name));
    for (const queue of queues) this.put(queue);
    try {
      return ask();
    } finally {
      for (const [index, queue] of before.entries()) queue ? this.put(queue) : this.delete(queues[index]!.settings);
    }
  }

  queue(type: MessageType, name: string): CatalogQueue | undefined {
    return this.entries.get(topicKey(type, name))?.queue;
  }

  /** The definition that keeps this topic's records: its own, or one with a pattern. */
  sowTopic(type: MessageType, name: string): SowTopicSettings | undefined {
    const own = this.sowDefinition(type, name);
    if (own && !own.pattern) return own;
    return this.sowPatterns.isEmpty ? undefined : this.sowPatterns.find(type, name)[0];
  }

  /** The definition of this name, whether or not it has a pattern. */
  sowDefinition(type: MessageType, name: string): SowTopicSettings | undefined {
    return this.sowTopics.get(topicKey(type, name));
  }

  isView(type: MessageType, name: string): boolean {
    return this.viewsByKey.has(topicKey(type, name));
  }

  /** The queues that a message of this topic enters. */
  queuesOver(type: MessageType, topic: string): readonly CatalogQueue[] {
    return this.byUnderlying.find(type, topic);
  }

  /** The queues whose publishes go to this name. */
  queuesPublishingTo(type: MessageType, name: string): readonly CatalogQueue[] {
    return this.byTarget.find(type, name);
  }

  /** The queues whose dead letters go to this name. */
  queuesDroppingTo(type: MessageType, name: string): readonly CatalogQueue[] {
    return this.byDeadLetterTopic.find(type, name);
  }

  /** The topic that a publish to this name goes to. It differs from the name only for a queue. */
  targetOf(type: MessageType, name: string): string {
    return this.queue(type, name)?.settings.defaultPublishTarget ?? name;
  }

  /** Whether the file lists the topic, or a client's queue needs it. A view is journaled if a queue covers it. */
  isJournaled(type: MessageType, topic: string): boolean {
    if (this.isView(type, topic)) return this.queuesOver(type, topic).length > 0;
    if (this.journalEntries.find(type, topic).length > 0) return true;
    const isOwnedByApi = ({ owner }: CatalogQueue): boolean => owner === 'api';
    return (
      this.queuesPublishingTo(type, topic).some(isOwnedByApi) || this.queuesDroppingTo(type, topic).some(isOwnedByApi)
    );
  }

  /** Whether the name is taken under this type. The pattern of a journal entry or a SOW topic takes no name, but a queue's does. */
  reserves(type: MessageType, name: string): boolean {
    return (
      Boolean(this.queue(type, name) ?? this.sowDefinition(type, name)) ||
      this.isView(type, name) ||
      this.queuesOver(type, name).length > 0 ||
      this.journalEntries.find(type, name).some(({ regex }) => !regex)
    );
  }

  /** The queues that must be defined along with this one, so that its dead letters have a queue to wait in. */
  missingDeadLetterQueues({ deadLetters }: QueueSettings): QueueSettings[] {
    const isMissing = ({ messageType: type, topic }: DeadLetterSettings): boolean =>
      !this.queue(type, topic) &&
      this.queuesOver(type, topic).length === 0 &&
      !this.sowTopic(type, topic) &&
      !this.isView(type, topic);
    return deadLetters.filter(isMissing).map(deadLetterQueue);
  }
}
