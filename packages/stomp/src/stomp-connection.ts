import { type ErrorCode, type Log, MillraceError, nameLimit, systemClock } from '@millrace/base';
import {
  type CommandListener,
  creditCost,
  type Delivery,
  type Hello,
  type Link,
  type LinkListener,
  type ServerEvent,
} from '@millrace/protocol';
import { BrokerClient } from './broker-client.ts';
import type { Frame, Header } from './frames/frame.ts';
import { FrameParser } from './frames/frame-parser.ts';
import { readConnect, type Terms } from './frames/read-connect.ts';
import { type Cause, writeError, writeFrame } from './frames/write-frame.ts';
import type { StompHost } from './host.ts';
import { InOrder } from './in-order.ts';
import { Liveness } from './liveness.ts';
import { Notices } from './notices.ts';
import { causeOf, duplicatesOf } from './replies.ts';
import { toSettlements } from './ticket.ts';
import { type Draft, Translator } from './translator.ts';

/** A link that carries STOMP's bytes, and says when a write has failed. */
export interface Wire extends Link {
  send(bytes: Uint8Array, onWritten: (error?: Error | null) => void): void;
}

/** Refusals that say nothing against the messages that the client holds. */
const BLAMELESS: readonly ErrorCode[] = [
  'unavailable',
  'shutting_down',
  'storage_full',
  'storage_failed',
  'journal_damaged',
  'outcome_unknown',
  'slow_reader',
];
const RECEIPT_OVERHEAD_BYTES = 128;
const BEAT = Buffer.from('\n');

const ignore = (): void => {};

/** Stands between a STOMP client and the broker, to which it is one more client of Millrace's protocol. */
export class StompConnection implements LinkListener {
  private readonly wire: Wire;
  private readonly host: StompHost;
  private readonly log: Log;
  private readonly parser = new FrameParser(() => this.host.settings.limits);
  private readonly translator = new Translator();
  private readonly broker = new BrokerClient();
  private readonly liveness = new Liveness(this.broker);
  private readonly answers = new InOrder();
  private readonly timers: (() => void)[] = [];
  private readonly notices: Notices;
  /** Counts links to the broker. Only the latest is heeded. */
  private links = 0;
  private otherHello: Hello | undefined;
  private terms: Terms | undefined;
  private onWelcome: (() => void) | undefined;
  private onBrokerClose: (() => void) | undefined;
  /** While `ending`, no more is read, and earlier frames are still answered. */
  private state: 'open' | 'ending' | 'closed' = 'open';
  private paused = false;
  private receiptBytes = 0;

  constructor(wire: Wire, host: StompHost, log: Log) {
    this.wire = wire;
    this.host = host;
    this.log = log;
    this.notices = new Notices(host, log, () => this.terms?.hello.name ?? wire.address);
    this.broker.listener = this.attach();
  }

  /** Takes any piece of the stream: part of a frame, or many. */
  onFrame(bytes: Uint8Array): void {
    if (this.state !== 'open') return;
    let current: Frame | undefined;
    try {
      for (current of this.parser.read(bytes)) {
        this.liveness.framed();
        this.carryOut(current);
        this.broker.count(current.bytes);
        current = undefined;
        if (this.state !== 'open') return;
      }
      if (!this.parser.partial) this.liveness.framed();
    } catch (error) {
      if (!(error instanceof MillraceError)) throw error;
      const receipt = (current ?? this.parser.partial)?.headers.get('receipt');
      this.state = 'ending';
      this.answers.add(() => this.fail(error, receipt));
    }
  }

  onActivity(): void {
    this.liveness.heard();
  }

  onClose(): void {
    if (this.state === 'closed') return;
    this.state = 'closed';
    for (const stop of this.timers) stop();
    this.broker.close();
  }

  private attach(): CommandListener | undefined {
    const link = ++this.links;
    const ifLatest = (step: () => void) => (): void => {
      if (link === this.links) step();
    };
    return this.host.attach({
      ...this.wire,
      send: (events, onWritten) =>
        link === this.links ? this.fromBroker(events, onWritten) : queueMicrotask(onWritten),
      pause: ifLatest(() => this.setPaused(true)),
      resume: ifLatest(() => this.setPaused(false)),
      destroy: ifLatest(() => this.wire.destroy()),
      close: ifLatest(() => {
        this.onBrokerClose?.();
        this.close();
      }),
    });
  }

  private carryOut(frame: Frame): void {
    const receipt = frame.headers.get('receipt');
    const receiptHeaders: Header[] = [['receipt-id', receipt]];
    if (!this.terms) this.logOn(readConnect(frame));
    else if (frame.command === 'DISCONNECT') this.sayGoodbye();
    else {
      for (const draft of this.translator.translate(frame, this.terms.version, this.host.settings))
        this.ask(draft, receipt, receiptHeaders);
    }
    if (receipt !== undefined) this.promiseReceipt(receipt, receiptHeaders);
  }

  private logOn(terms: Terms): void {
    this.terms = terms;
    this.parser.version = terms.version;
    this.otherHello = terms.otherHello;
    this.broker.setKeeping(terms.otherHello !== undefined);
    const fill = this.answers.reserve();
    this.onWelcome = () => {
      this.otherHello = undefined;
      this.broker.setKeeping(false);
      fill(() => this.greet(terms));
    };
    this.broker.tell(terms.hello);
  }

  private logOnAgain(hello: Hello): void {
    this.otherHello = undefined;
    this.links++;
    queueMicrotask(() => {
      if (this.state !== 'closed') this.broker.startAgain(() => this.attach(), hello);
    });
  }

  private greet({ version, hello, sendMs, expectMs }: Terms): void {
    if (this.state === 'closed') return;
    this.write('CONNECTED', [
      ['version', version],
      ['server', 'millrace'],
      ['session', hello.client],
      ['heart-beat', `${sendMs},${expectMs}`],
    ]);
    // Twice as often as promised, since some clients allow little for a late beat.
    if (sendMs > 0) this.timers.push(repeat(sendMs / 2, () => this.wire.send(BEAT, ignore)));
    if (expectMs > 0) this.timers.push(repeat(expectMs, () => this.countSilence()));
  }

  private countSilence(): void {
    if (!this.paused && this.state === 'open') this.liveness.countBeat();
  }

  private sayGoodbye(): void {
    this.state = 'ending';
    const fill = this.answers.reserve();
    this.onBrokerClose = () => fill(ignore);
    this.notices.leftUncommitted(this.translator.transactions.sends);
    this.broker.tell({ op: 'bye' });
  }

  /** The reply may add to `receiptHeaders`, which are written after it. */
  private ask(draft: Draft, receipt?: string, receiptHeaders?: Header[]): void {
    const { subscriptions } = this.translator;
    const fill = this.answers.reserve();
    this.broker.ask(draft, (reply) => {
      if (draft.op === 'unsubscribe') subscriptions.forget(draft.sub);
      if (reply.op === 'ok') receiptHeaders?.push(...duplicatesOf(reply));
      const subscription = draft.op === 'subscribe' && subscriptions.get(draft.sub);
      if (reply.op === 'ok' && subscription) this.notices.subscribed(subscription, reply);
      const cause = causeOf(draft, reply, receipt !== undefined);
      fill(cause ? () => this.fail(cause, receipt) : ignore);
    });
  }

  /** The broker never sees receipts, so those that a client leaves unread are bounded here. */
  private promiseReceipt(receipt: string, headers: Header[]): void {
    const { limits } = this.host.settings;
    const bytes = receipt.length + RECEIPT_OVERHEAD_BYTES;
    this.receiptBytes += bytes;
    if (this.receiptBytes > limits.readerBytes) {
      const message = `Unread receipts take more bytes than ${nameLimit(limits, 'readerBytes')}. Read them as they come.`;
      throw new MillraceError('slow_reader', message);
    }
    this.answers.add(() =>
      this.write('RECEIPT', headers, () => {
        this.receiptBytes -= bytes;
      }),
    );
  }

  private fromBroker(events: readonly ServerEvent[], onWritten: () => void): void {
    let writes = 1;
    const written = (): void => {
      if (--writes === 0) onWritten();
    };
    for (const event of this.broker.receive(events)) {
      if (this.state === 'closed') break;
      if (event.op === 'welcome') this.onWelcome?.();
      else if (event.op === 'ping') this.liveness.answerPing();
      else if (event.op === 'error' && event.code === 'bad_credentials' && this.otherHello)
        this.logOnAgain(this.otherHello);
      // Either the broker has already dealt with the leases, or it has ended one subscription for a reason of its own.
      else if (event.op === 'error') this.fail(event, undefined, true);
      else if (event.op === 'messages') {
        writes++;
        this.deliver(event, written);
      }
    }
    queueMicrotask(written);
  }

  private deliver(delivery: Delivery, onWritten: () => void): void {
    const { subscriptions } = this.translator;
    const { sub, sizes } = delivery;
    const isOpen = (): boolean => this.state === 'open' && subscriptions.isOpen(sub);
    // These leases are on their way back, and another consumer will get the messages.
    const returning = !isOpen() && delivery.queue !== undefined && !delivery.atMostOnce;
    const { version, hello } = this.terms!;
    const { frames, toAck } = returning
      ? { frames: [], toAck: [] }
      : subscriptions.deliver(delivery, version, hello.client);
    const last = frames.pop();
    if (!last) return void onWritten();
    for (const frame of frames) this.wire.send(frame, ignore);
    this.wire.send(last, (error) => {
      onWritten();
      if (error || this.state !== 'open') return;
      for (const draft of toSettlements([{ op: 'ack', messages: toAck }])) this.ask(draft);
      if (isOpen())
        this.broker.tell({ op: 'credit', sub, credit: sizes.reduce((sum, size) => sum + creditCost(size), 0) });
    });
  }

  private setPaused(paused: boolean): void {
    this.paused = paused;
    if (paused) this.wire.pause();
    else this.wire.resume();
  }

  private write(command: string, headers: Header[], onWritten = ignore): void {
    if (this.state !== 'closed') this.wire.send(writeFrame(this.terms!.version, command, headers), onWritten);
  }

  private fail({ code, message }: Cause, receipt?: string, blameless = BLAMELESS.includes(code)): void {
    if (this.state === 'closed') return;
    if (blameless) this.broker.tell({ op: 'bye' });
    this.log.debug({ client: this.wire.address, code }, `A STOMP connection ended with an error: ${message}`);
    this.wire.send(writeError(this.terms?.version ?? '1.2', { code, message }, receipt), ignore);
    this.close();
  }

  private close(): void {
    if (this.state === 'closed') return;
    this.onClose();
    this.wire.resume();
    this.wire.close();
  }
}

/** Calls back every `periodMs`, which may be past what `setInterval` takes. Returns a function that stops it. */
function repeat(periodMs: number, callback: () => void): () => void {
  const tick = (): void => {
    cancel = systemClock.after(periodMs, tick);
    callback();
  };
  let cancel = systemClock.after(periodMs, tick);
  return () => cancel();
}
