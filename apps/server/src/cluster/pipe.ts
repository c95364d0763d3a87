import type { PeerWindow, WindowNote } from './peer-window.ts';

/** How much may be on its way in one pipe, unacknowledged, before the sender waits. */
export const PIPE_WINDOW_BYTES = 2 * 1024 * 1024;

/** One message on the bus. Those of a pipe are numbered, so that the loss of one breaks the pipe and nothing is skipped. */
export interface Packet extends WindowNote {
  from: string;
  pipe: string;
  n: number;
  open?: unknown;
  /** A piece of a frame, and whether more of it follows. */
  bytes?: Uint8Array;
  more?: boolean;
  /** Part of a frame has reached the sender of this packet, and the rest is on its way there. */
  active?: boolean;
  /** Bytes that the sender of this packet has finished with. */
  taken?: number;
  end?: 'close' | 'destroy';
}

export interface PipeListener {
  /** Call `taken` when the frame no longer needs room here. */
  onFrame(frame: Uint8Array, taken: () => void): void;
  onActivity?(): void;
  onEnd(how: 'close' | 'destroy'): void;
}

/** Frames both ways between two instances, in order and with back-pressure, or else an end. */
export class Pipe {
  readonly peer: string;
  listener!: PipeListener;
  private readonly post: (packet: Omit<Packet, 'from' | 'pipe'>) => void;
  private readonly chunkBytes: number;
  private readonly window: PeerWindow;
  private readonly forget: () => void;
  private sent = 0;
  private received = 0;
  private pieces: Uint8Array[] = [];
  private waiting: { frame: Uint8Array; offset: number; onSent: () => void }[] = [];
  private unackedBytes = 0;
  private owedBytes = 0;
  private state: 'open' | 'closing' | 'ended' = 'open';

  constructor(peer: string, post: Pipe['post'], chunkBytes: number, window: PeerWindow, forget: () => void) {
    this.window = window;
    this.peer = peer;
    this.post = post;
    this.chunkBytes = chunkBytes;
    this.forget = forget;
  }

  /** Whether frames are waiting for the other end. */
  get congested(): boolean {
    return this.waiting.length > 0;
  }

  /** `onSent` is called once the frame is on the bus, or never will be. */
  send(frame: Uint8Array, onSent: () => void): void {
    if (this.state !== 'open') return void queueMicrotask(onSent);
    this.waiting.push({ frame, offset: 0, onSent });
    this.pump();
  }

  /** Ends the pipe after what was sent. */
  close(): void {
    if (this.state !== 'open') return;
    this.state = 'closing';
    this.pump();
  }

  destroy(): void {
    this.finish('destroy', true);
  }

  /** Passes on a sign of life that came with no whole frame. */
  showActivity(): void {
    if (this.state === 'open') this.write({ active: true });
  }

  write(packet: Omit<Packet, 'from' | 'pipe' | 'n'>): void {
    this.post({ ...packet, n: this.sent++ });
  }

  read(packet: Packet): void {
    if (packet.end === 'destroy') return void this.finish('destroy', false);
    if (packet.n !== this.received++) return void this.destroy();
    if (packet.taken) {
      this.unackedBytes -= packet.taken;
      this.pump();
    }
    if (packet.active) this.listener.onActivity?.();
    if (packet.bytes) this.take(packet.bytes, packet.more === true);
    if (packet.end) this.finish('close', false);
  }

  private take(bytes: Uint8Array, more: boolean): void {
    this.listener.onActivity?.();
    this.pieces.push(bytes);
    // A frame may be larger than the window, so only its last piece waits for the reader.
    if (more) return void this.acknowledge(bytes.length);
    const frame = this.pieces.length === 1 ? bytes : Buffer.concat(this.pieces);
    this.pieces = [];
    this.listener.onFrame(frame, () => this.acknowledge(bytes.length));
  }

  private acknowledge(bytes: number): void {
    this.owedBytes += bytes;
    if (this.owedBytes < PIPE_WINDOW_BYTES / 4 || this.state === 'ended') return;
    this.write({ taken: this.owedBytes });
    this.owedBytes = 0;
  }

  private pump(): void {
    if (this.waiting.length > 0) this.window.request(this.sendPiece);
    else if (this.state === 'closing') this.finish('close', true);
  }

  /** False if it has nothing that it may send. */
  private readonly sendPiece = (): boolean => {
    const next = this.waiting[0];
    if (!next || this.unackedBytes >= PIPE_WINDOW_BYTES) return false;
    const bytes = next.frame.subarray(next.offset, next.offset + this.chunkBytes);
    next.offset += bytes.length;
    const more = next.offset < next.frame.length;
    this.unackedBytes += bytes.length;
    this.write({ bytes, more });
    if (more) return true;
    this.waiting.shift();
    queueMicrotask(next.onSent);
    if (this.waiting.length === 0) this.pump();
    return true;
  };

  private finish(how: 'close' | 'destroy', tell: boolean): void {
    if (this.state === 'ended') return;
    this.state = 'ended';
    if (tell) this.write({ end: how });
    this.forget();
    for (const { onSent } of this.waiting.splice(0)) queueMicrotask(onSent);
    // Later, as a socket would, so that an owner who ends the pipe is not entered again.
    queueMicrotask(() => this.listener.onEnd(how));
  }
}
