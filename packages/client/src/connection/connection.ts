import { type Clock, type ErrorCode, errorMessage, MillraceError } from '@millrace/base';
import {
  CLIENT_SILENT_BEATS_MAX,
  type Command,
  decodeFrame,
  encodeFrame,
  type Hello,
  type Part,
  type ServerEvent,
  SUBPROTOCOL,
  type Welcome,
} from '@millrace/protocol';
import type { Platform, Socket } from '../platform.ts';
import { describeAddress, withoutCredentials } from './addresses.ts';

/** Time to read the frames that have waited behind a blocked event loop, which may take several turns of it. */
const CATCH_UP_MS = 50;

interface ConnectionListener {
  welcomed(welcome: Welcome): void;
  received(event: ServerEvent): void;
  /** The event loop was blocked, and the frames that waited meanwhile have now been read. */
  unblocked?(): void;
  /** Called once, unless `destroy` comes first. If `final`, another connection would end the same way. */
  ended(error: MillraceError, final: boolean): void;
}

/** One socket, from its handshake to its end, with its heartbeats. */
export class Connection {
  readonly #clock: Clock;
  readonly #address: URL;
  readonly #listener: ConnectionListener;
  readonly #socket: Socket;
  #state: 'opening' | 'open' | 'ended' = 'opening';
  #cancelTimer: () => void;
  #cancelCatchUp: (() => void) | undefined;
  #sentThisBeat = false;
  #frameThisBeat = false;
  #partThisBeat = false;
  #bytesRead = 0;
  /** The start of a frame that comes in parts. */
  #parts: Uint8Array[] = [];
  #silentBeats = 0;

  constructor(platform: Platform, address: URL, hello: Hello, handshakeMs: number, listener: ConnectionListener) {
    this.#clock = platform.clock;
    this.#address = address;
    this.#listener = listener;
    this.#socket = platform.openSocket(withoutCredentials(address), SUBPROTOCOL, {
      opened: () => this.send([hello]),
      received: (frame) => this.#receive(frame),
      closed: (cause) => this.#lose(cause, cause instanceof MillraceError ? cause.code : undefined),
    });
    this.#cancelTimer = this.#clock.after(handshakeMs, () => this.#lose(new Error(`no answer in ${handshakeMs} ms`)));
  }

  send(commands: readonly Command[]): void {
    if (this.#state === 'ended') return;
    this.#sentThisBeat = true;
    this.#socket.send(encodeFrame(commands));
  }

  destroy(): void {
    this.#state = 'ended';
    this.#cancelTimer();
    this.#cancelCatchUp?.();
    this.#socket.destroy();
  }

  #receive(frame: Uint8Array): void {
    try {
      for (const event of decodeFrame(frame)) this.#dispatch(event as ServerEvent);
    } catch (cause) {
      this.#lose(new Error(`it sent a frame that cannot be read (${errorMessage(cause)})`, { cause }));
    }
  }

  #receivePart({ bytes, more }: Part): void {
    this.#partThisBeat = true;
    this.#parts.push(bytes);
    if (!more) this.#receive(join(this.#parts.splice(0)));
  }

  #dispatch(event: ServerEvent): void {
    if (event.op === 'part') {
      this.#receivePart(event);
      return;
    }
    this.#frameThisBeat = true;
    if (event.op === 'error' && event.id === undefined && event.sub === undefined) {
      this.#end(new MillraceError(event.code, event.message));
    } else if (this.#state === 'open') {
      this.#listener.received(event);
    } else if (this.#state === 'opening' && event.op === 'welcome') {
      this.#state = 'open';
      this.#cancelTimer();
      this.#awaitBeat(event.heartbeatMs);
      this.#listener.welcomed(event);
    }
  }

  // Silence is counted in beats, not in time: while the event loop is blocked, the server's frames wait unread.
  #awaitBeat(heartbeatMs: number): void {
    const startMs = this.#clock.monotonicMs();
    this.#cancelTimer = this.#clock.after(heartbeatMs, () => {
      const bytesRead = this.#socket.bytesRead?.() ?? 0;
      const receiving = !this.#frameThisBeat && (this.#partThisBeat || bytesRead > this.#bytesRead);
      this.#bytesRead = bytesRead;
      this.#silentBeats = this.#frameThisBeat || receiving ? 0 : this.#silentBeats + 1;
      if (this.#silentBeats >= CLIENT_SILENT_BEATS_MAX) {
        this.#lose(new Error(`the server was silent for ${this.#silentBeats} heartbeats of ${heartbeatMs} ms`));
        return;
      }
      // After a blocked event loop, what was sent in this beat is old, and the server gives no work until it hears more.
      const isLate = this.#clock.monotonicMs() - startMs > 2 * heartbeatMs;
      if (receiving) this.send([{ op: 'ping', receiving }]);
      else if (!this.#sentThisBeat || isLate) this.send([{ op: 'ping' }]);
      this.#sentThisBeat = this.#frameThisBeat = this.#partThisBeat = false;
      this.#awaitBeat(heartbeatMs);
      if (!isLate) return;
      this.#cancelCatchUp?.();
      this.#cancelCatchUp = this.#clock.after(CATCH_UP_MS, () => this.#listener.unblocked?.());
    });
  }

  #lose(cause: Error, finalCode?: ErrorCode): void {
    const message = `The connection to ${describeAddress(this.#address)} failed: ${cause.message}.`;
    this.#end(new MillraceError(finalCode ?? 'connection_lost', message, { cause }), finalCode !== undefined);
  }

  #end(error: MillraceError, final = false): void {
    if (this.#state === 'ended') return;
    this.destroy();
    this.#listener.ended(error, final);
  }
}

function join(parts: Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}
