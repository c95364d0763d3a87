import type { MessageType } from '@millrace/protocol';

/** Clients choose topic names, so there may be any number of them. */
const TOPICS_MAX = 16_384;

/** Remembers something worked out for each topic, so that patterns are not matched again for each publish. */
export class TopicCache<T> {
  private readonly byType = new Map<MessageType, Map<string, T>>();
  private readonly compute: (type: MessageType, topic: string) => T;

  constructor(compute: (type: MessageType, topic: string) => T) {
    this.compute = compute;
  }

  get(type: MessageType, topic: string): T {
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

  clear(): void {
    this.byType.clear();
  }
}
