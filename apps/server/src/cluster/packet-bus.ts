import { pack, systemClock, unpack } from '@millrace/base';
import type { Member } from '@millrace/journal-jetstream';
import type { Packet } from './pipe.ts';

/** Room in a bus message for one packet's other fields. */
const ENVELOPE_BYTES = 1024;
/** Past this, sharing a message saves little, and would keep the peer waiting for the first packet. */
const BUNDLE_BYTES_MAX = 128 * 1024;

interface Bundle {
  readonly packets: Packet[];
  bytes: number;
}

/** Carries packets over a member's bus, in order. Those of one turn for one peer share a message, which costs far less. */
export class PacketBus {
  private readonly member: Member;
  private readonly bundles = new Map<string, Bundle>();

  constructor(member: Member, onPacket: (packet: Packet) => void) {
    this.member = member;
    member.onMessage((bytes) => {
      const message = unpack(bytes) as Packet | Packet[];
      if (!Array.isArray(message)) onPacket(message);
      else for (const packet of message) onPacket(packet);
    });
  }

  /** The largest piece of a frame that a packet can hold. */
  get pieceBytesMax(): number {
    return this.member.busBytesMax - ENVELOPE_BYTES;
  }

  /** An instance of the first release reads one packet from a message, so `mayShare` must be false for it. */
  send(peer: string, packet: Packet, mayShare: boolean): void {
    const bytes = ENVELOPE_BYTES + (packet.bytes?.length ?? 0);
    const room = Math.min(BUNDLE_BYTES_MAX, this.member.busBytesMax) - (this.bundles.get(peer)?.bytes ?? 0);
    if (!mayShare || bytes > room) this.flushTo(peer);
    if (!mayShare) return void this.member.send(peer, pack(packet));
    if (this.bundles.size === 0) systemClock.defer(() => this.flush());
    const bundle = this.bundles.get(peer) ?? { packets: [], bytes: 0 };
    this.bundles.set(peer, bundle);
    bundle.packets.push(packet);
    bundle.bytes += bytes;
  }

  flush(): void {
    for (const peer of this.bundles.keys()) this.flushTo(peer);
  }

  private flushTo(peer: string): void {
    const packets = this.bundles.get(peer)?.packets;
    this.bundles.delete(peer);
    if (packets) this.member.send(peer, pack(packets.length === 1 ? packets[0] : packets));
  }
}
