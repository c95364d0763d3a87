import type { Link, LinkListener } from '@millrace/protocol';
import type { Socket, SocketListener } from '../../../../packages/client/src/platform.ts';
import type { Life, World } from './world.ts';

type Direction = 'up' | 'down';

/** Counted, since it is up to the SDK when it sends them. */
const BULK_OPS = ['publishMany', 'ackMany'];

/** The processes at a connection's ends. */
interface Ends {
  client: Life;
  server(): Life;
  accept(link: Link): LinkListener | undefined;
}

/** A TCP connection: ordered each way, with latency, and each end learns of the other's close late or never. */
export class Connection implements Socket {
  /** When the server let go of it, or died. */
  serverEndedMs = Number.POSITIVE_INFINITY;
  /** When the server sent the frame that the client received last. */
  frameSentMs = 0;
  /** The times for which the network has failed it. A cut lasts until the server knows of it. */
  readonly harms: { fromMs: number; toMs: number }[] = [];
  private readonly world: World;
  private readonly name: string;
  private readonly ends: Ends;
  private client: SocketListener | undefined;
  private server: LinkListener | undefined;
  /** While the server does not read: what waits for it. */
  private unread: (() => void)[] | undefined;
  private readonly busyUntilMs = { up: 0, down: 0 };
  /** What is on its way, in order, however a pause shifts the times of arrival. */
  private readonly inFlight: Record<Direction, (() => void)[]> = { up: [], down: [] };
  private severed = false;

  constructor(world: World, name: string, client: SocketListener, ends: Ends) {
    this.ends = ends;
    this.world = world;
    this.name = name;
    this.client = client;
    this.carry('up', () => {
      this.server = ends.accept(this.link());
      if (this.server) this.carry('down', () => this.client?.opened());
      else this.closeFromServer();
    });
  }

  get established(): boolean {
    return this.server !== undefined && this.client !== undefined && !this.severed;
  }

  /** Whether frames now pass both ways at their usual speed. */
  get sound(): boolean {
    const { nowMs } = this.world;
    return this.established && nowMs < this.serverEndedMs && this.harms.every(({ toMs }) => toMs < nowMs);
  }

  send(frame: Uint8Array): void {
    const bytes = Buffer.from(frame);
    const read = (): void => {
      if (this.unread) return void this.unread.push(read);
      this.world.trace(`${this.name} > ${bytes.length}`, bytes);
      for (const op of BULK_OPS) if (bytes.includes(op)) this.world.count(`work: ${op}`);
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
    this.harms.push({ fromMs: this.world.nowMs, toMs: Number.POSITIVE_INFINITY });
    this.sever();
  }

  stall(direction: Direction, durationMs: number): void {
    const { nowMs } = this.world;
    this.harms.push({ fromMs: nowMs, toMs: nowMs + durationMs });
    this.busyUntilMs[direction] = Math.max(this.busyUntilMs[direction], nowMs + durationMs);
  }

  serverDied(): void {
    if (!this.server) return;
    this.server = undefined;
    if (this.world.random.chance(0.5)) this.sever();
    this.closeFromServer();
  }

  private link(): Link {
    return {
      address: this.name,
      send: (frame, onWritten) => {
        if (!this.server) return;
        const bytes = Buffer.from(frame);
        const sentMs = this.world.nowMs;
        this.reach('up', 0, () => this.server && onWritten());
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
        this.reach('up', 0, () => {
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
    this.reach('up', 0, () => this.tellServer());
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
    for (const harm of this.harms) if (harm.toMs === Number.POSITIVE_INFINITY) harm.toMs = this.world.nowMs;
    server?.onClose();
  }

  private sever(): void {
    const { random } = this.world;
    this.severed = true;
    this.reach('down', random.pick([0, 5, 200]), () => this.tellClient());
    this.reach('up', random.pick([0, 5, 200, 5000]), () => this.tellServer());
  }

  /** Calls back once the process at the far end is not paused. As in Node, its overdue timers go first. */
  private reach(direction: Direction, delayMs: number, callback: () => void): void {
    const { world, ends } = this;
    const fire = (): void => {
      const life = direction === 'up' ? ends.server() : ends.client;
      if (world.isPaused(life)) world.at(life.pausedUntilMs! + 1, fire);
      else callback();
    };
    world.after(delayMs, fire);
  }

  private carry(direction: Direction, arrive: () => void): void {
    // Two frames never share an instant, so what a client does on receipt belongs to one frame.
    const atMs = Math.max(this.busyUntilMs[direction] + 1, this.world.nowMs + this.world.random.int(1, 4));
    this.busyUntilMs[direction] = atMs;
    const inFlight = this.inFlight[direction];
    inFlight.push(arrive);
    this.reach(direction, atMs - this.world.nowMs, () => this.severed || inFlight.shift()!());
  }
}
