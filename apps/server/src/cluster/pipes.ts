import type { Member } from '@millrace/journal-jetstream';
import { PacketBus } from './packet-bus.ts';
import { PeerWindow } from './peer-window.ts';
import { type Packet, PIPE_WINDOW_BYTES, Pipe, type PipeListener } from './pipe.ts';

/** Marks a packet that is only about the window. */
const NO_PIPE = '';

/** All of one instance's pipes, over its member's bus. */
export class Pipes<Greeting> {
  private readonly member: Member;
  private readonly bus: PacketBus;
  private readonly byId = new Map<string, Pipe>();
  private readonly windows = new Map<string, PeerWindow>();
  private count = 0;

  /** `accept` must give the pipe a listener. */
  constructor(member: Member, accept: (pipe: Pipe, greeting: Greeting) => void) {
    this.member = member;
    this.bus = new PacketBus(member, (packet) => {
      this.windowOf(packet.from).hear(packet);
      if (packet.pipe === NO_PIPE) return;
      let pipe = this.byId.get(packet.pipe);
      if (!pipe && packet.open) {
        pipe = this.create(packet.from, packet.pipe);
        accept(pipe, packet.open as Greeting);
      }
      if (pipe) pipe.read(packet);
      else if (!packet.end) this.post(packet.from, packet.pipe, { n: 0, end: 'destroy' });
    });
  }

  open(peer: string, greeting: Greeting, listener: PipeListener): Pipe {
    const pipe = this.create(peer, `${this.member.incarnation}.${++this.count}`);
    pipe.listener = listener;
    pipe.write({ open: greeting });
    return pipe;
  }

  destroyWhere(test: (pipe: Pipe) => boolean): void {
    for (const pipe of [...this.byId.values()]) if (test(pipe)) pipe.destroy();
  }

  /** Ends every pipe, and tells the other ends at once. */
  close(): void {
    this.destroyWhere(() => true);
    this.bus.flush();
  }

  /** Call this several times a second. */
  tick(): void {
    const known = new Set(this.member.peers().map(({ incarnation }) => incarnation));
    for (const { peer } of this.byId.values()) known.add(peer);
    for (const [peer, window] of this.windows) {
      if (known.has(peer)) window.tick();
      else this.windows.delete(peer);
    }
  }

  private windowOf(peer: string): PeerWindow {
    const window = this.windows.get(peer) ?? new PeerWindow((note) => this.post(peer, NO_PIPE, { n: 0, ...note }));
    this.windows.set(peer, window);
    return window;
  }

  private create(peer: string, id: string): Pipe {
    const chunkBytes = Math.min(this.bus.pieceBytesMax, PIPE_WINDOW_BYTES / 4);
    const pipe = new Pipe(
      peer,
      (packet) => this.post(peer, id, packet),
      chunkBytes,
      this.windowOf(peer),
      () => this.byId.delete(id),
    );
    this.byId.set(id, pipe);
    return pipe;
  }

  private post(peer: string, pipe: string, packet: Omit<Packet, 'from' | 'pipe'>): void {
    const window = this.windowOf(peer);
    const address = { total: window.count(packet.bytes?.length), from: this.member.incarnation, pipe };
    this.bus.send(peer, Object.assign(address, packet), window.isCurrent === true);
  }
}
