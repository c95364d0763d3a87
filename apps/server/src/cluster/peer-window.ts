/** How much may be on its way to one instance, over all its pipes. NATS holds it, against its `max_pending`. */
export const PEER_WINDOW_BYTES = 4 * 1024 * 1024;
/** About what a packet takes beside its piece of a frame. */
const PACKET_BYTES = 128;

/** What a packet says about the window. */
export interface WindowNote {
  /** The bytes that the sender has sent to this peer so far. */
  total?: number;
  /** The sender wants its `total` answered at once. */
  asks?: boolean;
  /** The last `total` that has reached the sender. */
  arrived?: number;
}

/**
 * Bounds what is on the bus for one peer, and gives the pipes to it turns. The counts are running totals, so a later
 * packet makes up for a lost one. The peer answers on arrival, so a client that does not read holds up no other.
 */
export class PeerWindow {
  /** False for an instance of the first release, which sends no totals and answers none. Undefined until it is heard. */
  isCurrent: boolean | undefined;
  private readonly post: (note: WindowNote) => void;
  private readonly turns = new Set<() => boolean>();
  private sentBytes = 0;
  private arrivedBytes = 0;
  private answeredBytes = 0;

  constructor(post: PeerWindow['post']) {
    this.post = post;
  }

  /** Calls `sendPiece` in its turn, while there is room, until it gives false. */
  request(sendPiece: () => boolean): void {
    this.turns.add(sendPiece);
    this.drain();
  }

  /** Counts a packet that is going out, and gives the total for it to carry. */
  count(pieceBytes: number | undefined): number {
    if (pieceBytes !== undefined) this.sentBytes += pieceBytes + PACKET_BYTES;
    return this.sentBytes;
  }

  hear({ total, asks, arrived = 0 }: WindowNote): void {
    this.isCurrent = total !== undefined;
    // An answer to a window that has since been forgotten may be ahead of this one.
    if (arrived <= this.sentBytes) this.arrivedBytes = Math.max(this.arrivedBytes, arrived);
    if (total !== undefined && (asks || Math.abs(total - this.answeredBytes) >= PEER_WINDOW_BYTES / 4)) {
      this.answeredBytes = total;
      this.post({ arrived: total });
    }
    this.drain();
  }

  /** Asks for an answer while the window is full, since the last one may have been lost. */
  tick(): void {
    if (this.isFull) this.post({ asks: true });
  }

  private get isFull(): boolean {
    return this.isCurrent !== false && this.sentBytes - this.arrivedBytes >= PEER_WINDOW_BYTES;
  }

  private drain(): void {
    for (const sendPiece of this.turns) {
      if (this.isFull) return;
      this.turns.delete(sendPiece);
      if (sendPiece()) this.turns.add(sendPiece);
    }
  }
}
