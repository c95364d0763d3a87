import type { MessageType } from '@millrace/protocol';
import type { TopicMatcher } from '../../config/topic-pattern.ts';
import type { Run } from '../../state/run.ts';
import type { Channel } from '../channel.ts';
import type { Context } from '../context.ts';
import type { Feed } from './feed.ts';

/** Live pub/sub. A publisher never waits for a reader, so what the reader is not ready for is held here. */
export class LiveFeed implements Feed {
  private readonly channel: Channel;
  private readonly hold: (bytes: number) => void;
  private readonly unlisten: () => void;
  private held: Run[] = [];

  /** `hold` is told of each change in the bytes held. */
  constructor(
    context: Context,
    channel: Channel,
    type: MessageType,
    topic: string | TopicMatcher,
    hold: (bytes: number) => void,
  ) {
    this.channel = channel;
    this.hold = hold;
    this.unlisten = context.live.listen(type, topic, (run) => this.take(run));
  }

  wake(): void {
    let sent = 0;
    for (; sent < this.held.length && this.channel.ready; sent++) {
      this.hold(-this.held[sent]!.weightBytes);
      this.send(this.held[sent]!);
    }
    if (sent > 0) this.held = this.held.slice(sent);
  }

  stop(): void {
    this.unlisten();
    for (const run of this.held) this.hold(-run.weightBytes);
    this.held = [];
  }

  private take(run: Run): void {
    if (this.held.length === 0 && this.channel.ready) {
      this.send(run);
    } else {
      this.held.push(run);
      this.hold(run.weightBytes);
    }
  }

  private send(run: Run): void {
    for (let seq = run.first; seq < run.end; seq++) this.channel.send(run, seq);
  }
}
