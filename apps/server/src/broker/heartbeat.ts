import { type Clock, HEARTBEAT_MS, SERVER_SILENT_BEATS_MAX } from '@millrace/protocol';

interface HeartbeatListener {
  beat(): void;
  silent(): void;
}

/** Finds a dead link. It counts beats, not time, so a stall of this process is not held against the client. */
export class Heartbeat {
  /** Set while the server itself is not reading. */
  deaf = false;
  private readonly clock: Clock;
  private readonly listener: HeartbeatListener;
  private silentBeats = 0;
  private cancel: (() => void) | undefined;

  constructor(clock: Clock, listener: HeartbeatListener) {
    this.clock = clock;
    this.listener = listener;
    this.start(HEARTBEAT_MS);
  }

  start(intervalMs: number): void {
    this.cancel?.();
    this.cancel = this.clock.after(intervalMs, () => {
      if (!this.deaf && ++this.silentBeats > SERVER_SILENT_BEATS_MAX) return this.listener.silent();
      this.start(intervalMs);
      this.listener.beat();
    });
  }

  heard(): void {
    this.silentBeats = 0;
  }

  stop(): void {
    this.cancel?.();
  }
}
