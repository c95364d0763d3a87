import { type ErrorCode, errorMessage, type MessageType, MillraceError } from '@millrace/base';
import { CLIENT_SILENT_BEATS_MAX, type Command, type Hello, type ServerEvent, type Welcome } from '@millrace/protocol';
import type { Platform } from '../platform.ts';
import { doubledMs, ignore } from '../waiting.ts';
import { describeAddress } from './addresses.ts';
import { Connection } from './connection.ts';
import type { Credentials } from './credentials.ts';

const BACKOFF_MS_MIN = 25;
const BACKOFF_MS_MAX = 1000;
const HANDSHAKE_MS_MIN = 2000;
/** How long an address may take to answer when there are others to try. */
const FAILOVER_MS = 3000;

/** What may refuse a `hello` now and pass later. Any other refusal would only be repeated. */
const PASSING_CODES: readonly ErrorCode[] = [
  'connection_lost',
  'shutting_down',
  'unavailable',
  'superseded',
  'limit_exceeded',
  'too_many_connections',
  'logon_timeout',
  'storage_full',
  'storage_failed',
];

export interface LinkSettings {
  addresses: URL[];
  /** One for each address. */
  credentials: Credentials[];
  name: string | undefined;
  messageType: MessageType;
  requireJournaled: boolean;
  heartbeatMs: number;
  timeoutMs: number;
}

interface LinkListener {
  connected(welcome: Welcome): void;
  received(event: ServerEvent): void;
  unblocked(): void;
  disconnected(error: MillraceError): void;
  /** The server will not have this client, and the link has stopped trying. */
  refused(error: MillraceError): void;
}

/** Keeps a connection to one of the addresses, for as long as the client lives. */
export class Link {
  readonly #platform: Platform;
  readonly #addresses: URL[];
  readonly #credentials: Credentials[];
  readonly #listener: LinkListener;
  readonly #hello: Hello;
  readonly #handshakeMsMax: number;
  /** Doubled for an address that ran out of time, which may be slow and not dead. */
  readonly #patienceMs = new Map<URL, number>();
  readonly #failures = new Map<URL, MillraceError>();
  #connection: Connection | undefined;
  #connectedAtMs: number | undefined;
  #addressIndex = 0;
  #retries = 0;
  #cancelRetry = ignore;
  #onLeft: (() => void) | undefined;

  constructor(platform: Platform, settings: LinkSettings, listener: LinkListener) {
    const { addresses, name, messageType, heartbeatMs, timeoutMs } = settings;
    this.#platform = platform;
    this.#addresses = addresses;
    this.#credentials = settings.credentials;
    this.#listener = listener;
    this.#hello = {
      op: 'hello',
      client: drawIdentity(platform),
      name,
      messageType,
      heartbeatMs,
      reclaims: true,
      prompts: true,
    };
    if (settings.requireJournaled) this.#hello.requireJournaled = true;
    if (platform.seesOnlyWholeFrames) this.#hello.parts = true;
    // An address that never answers must leave time for the others.
    const patienceMs = Math.max(HANDSHAKE_MS_MIN, heartbeatMs * CLIENT_SILENT_BEATS_MAX);
    this.#handshakeMsMax = Math.min(patienceMs, Math.ceil(timeoutMs / addresses.length));
  }

  /** The address that it is connected to, or is trying. */
  get address(): URL {
    return this.#addresses[this.#addressIndex]!;
  }

  /** Each address, with the last reason why it failed. */
  describeFailures(): string {
    return this.#addresses
      .map((address) => {
        const error = this.#failures.get(address);
        return `${describeAddress(address)} (${error ? errorMessage(error.cause ?? error) : 'no answer'})`;
      })
      .join(', ');
  }

  /** For a call that has waited `timeoutMs` with no connection. */
  unreachableError(timeoutMs: number): MillraceError {
    const tried = `in ${timeoutMs} ms at ${this.describeFailures()}`;
    const heardUnavailable = [...this.#failures.values()].some(({ code }) => code === 'unavailable');
    return new MillraceError(
      'unreachable',
      heardUnavailable
        ? `No server became available ${tried}. Try again once the cluster has recovered, or raise timeoutMs.`
        : `No server could be reached ${tried}. Check the address, and that the server is running.`,
    );
  }

  dial(): void {
    const { address } = this;
    const hello = { ...this.#hello, ...this.#credentials[this.#addressIndex] };
    const { clock } = this.#platform;
    const patienceMs = this.#addresses.length > 1 ? (this.#patienceMs.get(address) ?? FAILOVER_MS) : Infinity;
    const handshakeMs = Math.min(this.#handshakeMsMax, patienceMs);
    const dialledAtMs = clock.monotonicMs();
    this.#connection = new Connection(this.#platform, address, hello, handshakeMs, {
      welcomed: (welcome) => {
        if (hello.requireJournaled && (welcome.revision ?? 1) < 2) {
          this.#ended(address, cannotRequireJournaled(address), true);
          return;
        }
        this.#connectedAtMs = clock.monotonicMs();
        this.#patienceMs.clear();
        this.#listener.connected(welcome);
      },
      received: (event) => this.#listener.received(event),
      unblocked: () => this.#listener.unblocked(),
      ended: (error, final) => {
        const wasSlow = this.#connectedAtMs === undefined && clock.monotonicMs() - dialledAtMs > handshakeMs / 2;
        if (wasSlow) this.#patienceMs.set(address, handshakeMs * 2);
        this.#ended(address, error, final);
      },
    });
  }

  send(commands: readonly Command[]): void {
    this.#connection?.send(commands);
  }

  /** Says goodbye, and resolves once the server has hung up. */
  leave(): Promise<void> {
    if (this.#connectedAtMs === undefined) return Promise.resolve();
    return new Promise((resolve) => {
      this.#onLeft = resolve;
      this.send([{ op: 'bye' }]);
    });
  }

  destroy(): void {
    this.#cancelRetry();
    this.#connection?.destroy();
    this.#connection = this.#connectedAtMs = undefined;
    this.#onLeft?.();
  }

  #ended(address: URL, error: MillraceError, final: boolean): void {
    const connectedAtMs = this.#connectedAtMs;
    this.destroy();
    if (this.#onLeft) return;
    this.#failures.set(address, error);
    if (final || (connectedAtMs === undefined && !PASSING_CODES.includes(error.code))) {
      this.#listener.refused(error);
      return;
    }
    // A server that welcomes and then hangs up at once must not be dialled in a tight loop.
    const { clock } = this.#platform;
    if (connectedAtMs !== undefined && clock.monotonicMs() - connectedAtMs >= BACKOFF_MS_MAX) this.#retries = 0;
    this.#addressIndex = (this.#addressIndex + 1) % this.#addresses.length;
    this.#cancelRetry = clock.after(this.#nextBackoffMs(), () => this.dial());
    if (connectedAtMs !== undefined) this.#listener.disconnected(error);
  }

  #nextBackoffMs(): number {
    const round = Math.floor(this.#retries++ / this.#addresses.length);
    if (round === 0) return 0;
    return doubledMs(BACKOFF_MS_MIN, round - 1, BACKOFF_MS_MAX) * (0.5 + this.#platform.random() / 2);
  }
}

function cannotRequireJournaled(address: URL): MillraceError {
  return new MillraceError(
    'unsupported_version',
    `The server at ${describeAddress(address)} is too old for requireJournaled, and would take a publish that it does ` +
      'not store. Upgrade the server, or leave the option out.',
  );
}

function drawIdentity(platform: Platform): string {
  const word = (): string =>
    Math.floor(platform.random() * 2 ** 32)
      .toString(16)
      .padStart(8, '0');
  return word() + word() + word() + word();
}
