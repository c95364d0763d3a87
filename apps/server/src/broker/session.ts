import {
  decodeFrame,
  FRAME_BYTES_MAX,
  type FrameEntry,
  HEARTBEAT_MS,
  HEARTBEAT_MS_MAX,
  HEARTBEAT_MS_MIN,
  type Hello,
  MESSAGE_BYTES_MAX,
  type MessageType,
  MillraceError,
  type Ok,
  type Request,
} from '@millrace/protocol';
import { BackupReader } from './backup.ts';
import { Channel } from './channel.ts';
import { checkCommand, isWhole } from './check-command.ts';
import type { Context } from './context.ts';
import { deleteByFilter } from './delete-by-filter.ts';
import { endStep } from './end-step.ts';
import { Heartbeat } from './heartbeat.ts';
import type { Link } from './link.ts';
import { Outbox } from './outbox.ts';
import { publish } from './publish.ts';
import { redrive } from './redrive.ts';
import { resolveSelection } from './selection.ts';
import { settle } from './settle.ts';
import { Subscription, type SubscriptionOwner } from './subscription.ts';
import { Job, type Task, type Work } from './tasks.ts';
import { trace } from './trace.ts';

/** What may pile up for a client that does not read, before it is disconnected. */
const READER_BYTES_MAX = 128 * 1024 * 1024;

type Answer = Omit<Ok, 'op' | 'id'>;

/** What a session needs from the broker. */
export interface SessionHost {
  readonly serverName: string;
  /** Runs work that changes the state, and has the broker take a turn afterwards. */
  act(work: () => void): void;
  hasOutput(outbox: Outbox): void;
  greeted(session: Session): void;
  ended(session: Session): void;
}

/** One connection: it carries out the client's commands in order. */
export class Session implements SubscriptionOwner {
  readonly link: Link;
  readonly heartbeat: Heartbeat;
  /** The client's random identity, once it has said hello. */
  identity: string | undefined;
  name: string;
  messageType: MessageType = 'json';
  private readonly context: Context;
  private readonly host: SessionHost;
  private readonly outbox: Outbox;
  private readonly subscriptions = new Map<number, Subscription>();
  private readonly backup: BackupReader;
  private readonly jobs = new Set<Task>();
  private heldBytes = 0;
  private lagging = false;
  private over = false;

  constructor(context: Context, host: SessionHost, link: Link) {
    this.context = context;
    this.host = host;
    this.link = link;
    this.name = link.address;
    this.backup = new BackupReader(context);
    this.outbox = new Outbox(
      link,
      () => host.hasOutput(this.outbox),
      () => host.act(() => this.wakeSubscriptions()),
    );
    this.heartbeat = new Heartbeat(context.clock, {
      beat: () => this.identity !== undefined && this.outbox.sendNow({ op: 'ping' }),
      silent: () => {
        context.log.warn({ client: this.name }, 'A client fell silent, and was disconnected.');
        link.destroy();
      },
    });
  }

  receive(frame: Uint8Array): void {
    let entries: FrameEntry[];
    try {
      entries = decodeFrame(frame);
    } catch (error) {
      this.end('disconnect', error as MillraceError);
      return;
    }
    for (const entry of entries) {
      if (this.over) return;
      this.carryOut(entry);
      endStep(this.context);
    }
    this.hold(0);
  }

  /** Returns the session's leases and closes its link, after the replies that are due. */
  end(how: 'clean' | 'disconnect', reason?: MillraceError): void {
    if (this.over) return;
    this.over = true;
    this.heartbeat.stop();
    const subscriptions = [...this.subscriptions.values()];
    const leases = subscriptions.reduce((sum, { leased }) => sum + leased, 0);
    for (const subscription of subscriptions) subscription.close(how, leases);
    this.subscriptions.clear();
    this.backup.close();
    for (const job of this.jobs) this.context.tasks.cancel(job);
    if (reason) this.outbox.add({ op: 'error', code: reason.code, message: reason.message });
    this.outbox.end();
    this.host.ended(this);
  }

  hold(bytes: number): void {
    this.heldBytes += bytes;
    if (this.lagging || this.heldBytes + this.outbox.unwrittenBytes <= READER_BYTES_MAX) return;
    this.lagging = true;
    const message =
      `This client fell more than ${READER_BYTES_MAX} bytes behind, and was disconnected. ` +
      'Read faster, or use a queue or a bookmark subscription, which wait for their reader.';
    this.context.log.warn({ client: this.name }, message);
    // This may be called from inside the queue engine, which must not be entered again.
    const end = (): void => this.end('disconnect', new MillraceError('slow_reader', message));
    this.context.clock.defer(() => this.host.act(end));
  }

  /** The configuration has changed: each subscription finds its sources again, or ends with the reason. */
  reconfigured(): void {
    for (const subscription of [...this.subscriptions.values()]) subscription.reselect(this.messageType);
  }

  endSubscription(sub: number, error?: MillraceError): void {
    this.unsubscribe(sub);
    this.outbox.add(error ? { op: 'error', sub, code: error.code, message: error.message } : { op: 'end', sub });
  }

  private carryOut(entry: FrameEntry): void {
    try {
      const command = checkCommand(entry);
      if ((this.identity === undefined) !== (command.op === 'hello')) {
        throw new MillraceError('bad_request', 'A connection must begin with one "hello", and have no other.');
      }
      if (command.op === 'hello') this.greet(command);
      else if (command.op === 'credit') this.addCredit(command.sub, command.credit);
      else if (command.op === 'bye') this.sayGoodbye();
      else if (command.op !== 'ping') this.answerOnce(command);
    } catch (error) {
      if (!isRefusal(error)) throw error;
      if (this.identity === undefined || !isWhole(entry.id)) this.end('disconnect', error);
      else this.refuse(entry.id, error);
    }
  }

  private greet(hello: Hello): void {
    const heartbeatMs = Math.min(Math.max(hello.heartbeatMs ?? HEARTBEAT_MS, HEARTBEAT_MS_MIN), HEARTBEAT_MS_MAX);
    this.identity = hello.client;
    this.name = hello.name ?? this.link.address;
    this.messageType = hello.messageType;
    this.heartbeat.start(heartbeatMs);
    this.host.greeted(this);
    this.outbox.sendNow({
      op: 'welcome',
      server: this.host.serverName,
      heartbeatMs,
      messageBytesMax: MESSAGE_BYTES_MAX,
      frameBytesMax: FRAME_BYTES_MAX,
    });
  }

  private sayGoodbye(): void {
    const { state } = this.context;
    if (state.receipts.has(this.identity!)) state.commit({ kind: 'forget', client: this.identity! });
    this.end('clean');
  }

  private answerOnce(request: Request): void {
    const resendable = 'floor' in request && request.floor !== undefined;
    const earlier = resendable ? this.context.state.receipts.find(this.identity!, request.id) : undefined;
    if (earlier === 'stale') {
      const message = `Request ${request.id} is below this client's floor, so it is not done again.`;
      throw new MillraceError('outcome_unknown', message);
    }
    const answer = earlier ?? this.answer(request);
    if (answer === earlier) this.outbox.add(earlier);
    else if ('next' in answer) this.startJob(request, answer);
    else this.reply(request, answer);
  }

  private reply(request: Request, answer: Answer): void {
    const reply: Ok = { op: 'ok', id: request.id, ...answer };
    this.outbox.add(reply, reply.chunk?.bytes.length);
    if (!('floor' in request) || request.floor === undefined) return;
    const { state, clock } = this.context;
    const { floor } = request;
    const receipt = { kind: 'receipt', client: this.identity!, floor, timeMs: clock.wallMs(), reply } as const;
    // With nothing to sync, the request stored nothing, so after a restart there is no copy to double.
    if (state.writer.open) state.commit(receipt);
    else state.receipts.keep(receipt);
  }

  private startJob(request: Request, work: Work<Answer>): void {
    const task = new Job(work, (result) => {
      this.jobs.delete(task);
      if (!(result instanceof MillraceError)) this.reply(request, result);
      else if (isRefusal(result) || request.op === 'trace') this.refuse(request.id, result);
      else throw result;
    });
    this.jobs.add(task);
    this.context.tasks.start(task);
  }

  private refuse(id: number, { code, message }: MillraceError): void {
    this.outbox.add({ op: 'error', id, code, message });
  }

  /** Long work is given back as a generator, and answered when it is done. */
  private answer(request: Request): Answer | Work<Answer> {
    const { context, messageType } = this;
    switch (request.op) {
      case 'publish':
        return publish(context, messageType, request, request.delta);
      case 'ack':
      case 'cancel':
      case 'expire':
      case 'extend':
        return settle(context, this, messageType, request);
      case 'delete':
        return deleteByFilter(context, this, messageType, request);
      case 'redrive':
        return redrive(context, this, messageType, request);
      case 'backup':
        return this.backup.next(request);
      case 'trace':
        return trace(context, request.bookmark);
      case 'subscribe': {
        if (this.subscriptions.has(request.sub)) {
          throw new MillraceError(
            'bad_request',
            `Subscription ${request.sub} exists already. Use "replace" to change it.`,
          );
        }
        const sources = resolveSelection(context, messageType, request);
        const channel = new Channel(context, this.outbox, request.sub, request.credit);
        const subscription = new Subscription(context, this, channel);
        this.subscriptions.set(request.sub, subscription);
        return subscription.select(request, sources);
      }
      case 'replace': {
        const subscription = this.subscriptions.get(request.sub);
        if (!subscription) {
          throw new MillraceError('unknown_subscription', `Subscription ${request.sub} has ended, or never began.`);
        }
        const kept = request.keepPosition ? subscription.replayPlan : undefined;
        const sources = resolveSelection(context, messageType, request, kept);
        return subscription.select(request, sources);
      }
      case 'unsubscribe':
        this.unsubscribe(request.sub);
        return {};
    }
  }

  private unsubscribe(sub: number): void {
    this.subscriptions.get(sub)?.close('clean');
    this.subscriptions.delete(sub);
  }

  private addCredit(sub: number, credit: number): void {
    const subscription = this.subscriptions.get(sub);
    if (!subscription) return;
    subscription.channel.credit += credit;
    subscription.wake();
  }

  private wakeSubscriptions(): void {
    for (const subscription of this.subscriptions.values()) subscription.wake();
  }
}

/** Damage that is met halfway through a change leaves the state in doubt, so it stops the server. */
function isRefusal(error: unknown): error is MillraceError {
  return error instanceof MillraceError && error.code !== 'journal_damaged';
}
