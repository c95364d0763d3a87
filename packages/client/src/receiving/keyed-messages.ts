import { LeasedMessage } from './leased-message.ts';
import { ReceivedMessage } from './received-message.ts';

/** A record of a SOW topic, a view or a query, or a change to one. */
export class KeyedMessage<T> extends ReceivedMessage<T> {
  get kind(): 'record' | 'delta' {
    return this.arrival.delivery.delta ? 'delta' : 'record';
  }

  get key(): string {
    return this.arrival.delivery.keys?.[this.index] ?? this.bookmark ?? '';
  }

  override toJSON(): Record<string, unknown> {
    return { kind: this.kind, key: this.key, ...super.toJSON() };
  }
}

/** What a queue leases to a delta subscription: always the whole message. */
export class LeasedRecord<T> extends LeasedMessage<T> {
  get kind(): 'record' {
    return 'record';
  }

  get key(): string {
    return this.bookmark;
  }

  override toJSON(): Record<string, unknown> {
    return { kind: this.kind, key: this.key, ...super.toJSON() };
  }
}
