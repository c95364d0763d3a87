import type { Link, LinkListener } from '../../../../apps/server/src/broker/link.ts';
import type { Socket, SocketListener } from '../../../../packages/client/src/platform.ts';
import type { World } from './world.ts';

/** A TCP connection: ordered each way, with latency, and each end learns of the other's close late or never. */
export class Connection implements Socket {
  /** When the server let go of it, or died. */
  serverEndedMs = Number.POSITIVE_INFINITY;
  /** When the server sent the frame that the client received last. */
  frameSentMs = 0;
  private readonly world: World;
  private readonly name: string;
  private client: SocketListener | undefined;
  private server: LinkListener | undefined;
  /** While the server does not read: what waits for it. */
  private unread: (() => void)[] | undefined;
  private readonly busyUntilMs = { up: 0, down: 0 };
  private severed = false;

  constructor(world: World, name: string, client: SocketListener, accept: (link: Link) => LinkListener | undefined) {
    this.world = world;
    this.name = name;
    this.client = client;
    this.carry('up', () => {
      this.server = accept(this.link());
      if (this.server) this.carry('down', () => this.client?.opened());
      else this.closeFromServer();
    });
  }

  get established(): boolean {
    return this.server !== undefined && this.client !== undefined && !this.severed;
  }

  send(frame: Uint8Array): void {
    const bytes = Buffer.from(frame);
    const read = (): void => {
      if (this.unread) return void this.unread.push(read);
      this.world.trace(`${this.name} > ${bytes.length}`, bytes);
      this.server?.onActivity();
      this.server?.onFrame(bytes);
    };
    this.carry('up', read);
  }

  destroy(): void {
    this.client = undefined;
    this.carry('up', () => this.tellServer());
  }

  /** Loses what is in flight. */
  cut(): void {
    const { world } = this;
    this.severed = true;
    world.after(world.random.pick([0, 5, 200]), () => this.tellClient());
    world.after(world.random.pick([0, 5, 200, 5000]), () => this.tellServer());
  }

  stall(direction: 'up' | 'down', durationMs: number): void {
    this.busyUntilMs[direction] = Math.max(this.busyUntilMs[direction], this.world.nowMs + durationMs);
  }

  serverDied(): void {
    if (!this.server) return;
    this.server = undefined;
    if (this.world.random.chance(0.5)) this.cut();
    this.closeFromServer();
  }

  private link(): Link {
    return {
      address: this.name,
      send: (frame, onWritten) => {
        if (!this.server) return;
        const bytes = Buffer.from(frame);
        const sentMs = this.world.nowMs;
        this.world.after(0, () => this.server && onWritten());
        if (sentMs > this.serverEndedMs) return;
        this.carry('down', () => {
          this.world.trace(`${this.name} < ${bytes.length}`, bytes);
          this.frameSentMs = sentMs;
          this.client?.received(bytes);
        });
      },
      pause: () => {
        this.unread ??= [];
      },
      resume: () => {
        this.world.after(0, () => {
          const reads = this.unread ?? [];
          this.unread = undefined;
          for (const read of reads) read();
        });
      },
      close: () => this.closeFromServer(),
      destroy: () => this.closeFromServer(),
    };
  }

  private closeFromServer(): void {
    this.serverEndedMs = Math.min(this.serverEndedMs, this.world.nowMs);
    this.carry('down', () => this.tellClient());
    this.world.after(0, () => this.tellServer());
  }

  private tellClient(): void {
    const { client } = this;
    this.client = undefined;
    client?.closed(new Error('The connection was closed.'));
  }

  private tellServer(): void {
    const { server } = this;
    this.server = undefined;
    this.serverEndedMs = Math.min(this.serverEndedMs, this.world.nowMs);
    server?.onClose();
  }

  private carry(direction: 'up' | 'down', arrive: () => void): void {
    // Two frames never share an instant, so what a client does on receipt belongs to one frame.
    const atMs = Math.max(this.busyUntilMs[direction] + 1, this.world.nowMs + this.world.random.int(1, 4));
    this.busyUntilMs[direction] = atMs;
    this.world.at(atMs, () => this.severed || arrive());
  }
}
