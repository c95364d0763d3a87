import type { MessageType } from './message-type.ts';

/** Clients choose topic names, so there may be any number of them. */
const TOPICS_MAX = 16_384;

/**
 * Remembers something worked out for each topic, so that patterns are not matched again for each publish.
 * A result of undefined is worked out again each time.
 */
export class TopicCache<T> {
  private readonly byType = new Map<MessageType, Map<string, T>>();
  private readonly compute: (type: MessageType, topic: string) => T;
  /** One request asks for its topic several times. */
  private lastTopic = '';
  private lastType: MessageType | undefined;
  private lastValue: T | undefined;

  constructor(compute: (type: MessageType, topic: string) => T) {
    this.compute = compute;
  }

  get(type: MessageType, topic: string): T {
    if (this.lastTopic === topic && this.lastType === type && this.lastValue !== undefined) return this.lastValue;
    const value = this.find(type, topic);
    this.lastTopic = topic;
    this.lastType = type;
    this.lastValue = value;
    return value;
  }

  clear(): void {
    if (this.byType.size > 0) this.byType.clear();
    this.lastValue = undefined;
  }

  private find(type: MessageType, topic: string): T {
    let byName = this.byType.get(type);
    let value = byName?.get(topic);
    if (value !== undefined) return value;
    value = this.compute(type, topic);
    if (!byName || byName.size >= TOPICS_MAX) {
      byName = new Map();
      this.byType.set(type, byName);
    }
    byName.set(topic, value);
    return value;
  }
}
