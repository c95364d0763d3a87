import { encodeFrame, type ServerEvent } from '@millrace/protocol';
import type { Link } from './link.ts';

/** Past this many unwritten bytes, subscriptions wait. */
const CONGESTED_BYTES = 8 * 1024 * 1024;
/** A frame is closed at about this size, so that the client can start on it while the next is on its way. */
const FRAME_BYTES = 256 * 1024;
const EVENT_BYTES = 64;

/** What one connection is to be told. Nothing leaves until the broker says that all before it is on disk. */
export class Outbox {
  /** Added here, and not yet written to the network. */
  unwrittenBytes = 0;
  private readonly link: Link;
  private readonly onFirst: () => void;
  private readonly onDrain: () => void;
  private events: ServerEvent[] = [];
  private weights: number[] = [];
  private closing = false;

  /** `onFirst` is called when there is something to take, and `onDrain` when congestion has ended. */
  constructor(link: Link, onFirst: () => void, onDrain: () => void) {
    this.link = link;
    this.onFirst = onFirst;
    this.onDrain = onDrain;
  }

  get congested(): boolean {
    return this.unwrittenBytes >= CONGESTED_BYTES;
  }

  /** How much is unwritten beyond what pacing alone can leave here: the last delivery may be a whole frame. */
  excessBytes(frameBytes: number): number {
    return this.unwrittenBytes - CONGESTED_BYTES - frameBytes;
  }

  add(event: ServerEvent, bytes: number = EVENT_BYTES): void {
    if (this.closing) return;
    if (this.events.length === 0) this.onFirst();
    this.events.push(event);
    this.weights.push(bytes);
    this.unwrittenBytes += bytes;
  }

  /** Closes the link after what has been added. */
  end(): void {
    if (this.closing) return;
    this.closing = true;
    this.onFirst();
  }

  /** Only for an event that says nothing about the state. */
  sendNow(event: ServerEvent): void {
    this.link.send(encodeFrame([event]), () => {});
  }

  /** Takes what has been added, and gives a function that sends it. */
  take(): () => void {
    const { events, weights, closing } = this;
    this.events = [];
    this.weights = [];
    return () => {
      let from = 0;
      let bytes = 0;
      for (let i = 0; i < events.length; i++) {
        bytes += weights[i]!;
        if (bytes < FRAME_BYTES && i + 1 < events.length) continue;
        this.write(events.slice(from, i + 1), bytes);
        from = i + 1;
        bytes = 0;
      }
      if (closing) this.link.close();
    };
  }

  private write(events: ServerEvent[], bytes: number): void {
    this.link.send(encodeFrame(events), () => {
      const wasCongested = this.congested;
      this.unwrittenBytes -= bytes;
      if (wasCongested && !this.congested) this.onDrain();
    });
  }
}
