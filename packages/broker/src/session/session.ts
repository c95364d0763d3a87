import { MillraceError, nameLimit } from '@millrace/base';
import {
  checkCommand,
  type EventLink,
  type FrameEntry,
  HEARTBEAT_MS,
  HEARTBEAT_MS_MAX,
  HEARTBEAT_MS_MIN,
  type Hello,
  isWhole,
  type Ping,
  REVISION,
} from '@millrace/protocol';
import type { Departure } from '@millrace/queue';
import { type Access, FULL_ACCESS } from '../access/access.ts';
import type { Caller } from '../access/caller.ts';
import type { Logons } from '../access/logons.ts';
import type { SubscriptionNeeds } from '../delivery/subscription.ts';
import { Subscriptions } from '../delivery/subscriptions.ts';
import type { Needs } from '../parts.ts';
import { isRefusal } from '../refusal.ts';
import { Heartbeat } from './heartbeat.ts';
import { Outbox } from './outbox.ts';
import { type RequestNeeds, Requests } from './requests.ts';

export type SessionNeeds = RequestNeeds & SubscriptionNeeds & Needs<'server' | 'endStep'>;

/** What a session needs from the broker. */
export interface SessionHost {
  readonly logons: Logons;
  /** Runs work that changes the state, and has the broker take a turn afterwards. */
  act(work: () => void): void;
  /** Whether the last step has left work that must be done before the next. `act` waits for it. */
  mustWait(): boolean;
  hasOutput(outbox: Outbox): void;
  greeted(session: Session): void;
  ended(session: Session): void;
}

/** One connection from its hello to its end. It hands on the client's commands in order. */
export class Session {
  readonly link: EventLink;
  readonly heartbeat: Heartbeat;
  /** Set once the client has said hello. */
  caller: Caller | undefined;
  private readonly needs: SessionNeeds;
  private readonly host: SessionHost;
  private readonly outbox: Outbox;
  private requests: Requests | undefined;
  /** While a logon is being checked: the commands that have come behind it. */
  private early: FrameEntry[] | undefined;
  private readonly cancelLogonTimer: () => void;
  private heldBytes = 0;
  private lagging = false;
  /** A gateway has reported its client silent, so the link itself is sound. */
  private hasGateway = false;
  private over = false;

  constructor(needs: SessionNeeds, host: SessionHost, link: EventLink) {
    this.needs = needs;
    this.host = host;
    this.link = link;
    this.outbox = new Outbox(
      link,
      needs.clock,
      () => host.hasOutput(this.outbox),
      () =>
        host.act(() => {
          this.requests?.awaiter.wake();
          this.requests?.subscriptions.wakeAll();
        }),
    );
    const { limits } = needs;
    this.cancelLogonTimer = needs.clock.after(limits.logonMs, () => {
      const reason = new MillraceError(
        'logon_timeout',
        `No logon came within ${nameLimit(limits, 'logonMs')} milliseconds.`,
      );
      host.act(() => this.end('disconnect', reason));
    });
    this.heartbeat = new Heartbeat(needs.clock, link, {
      beat: () => this.caller && this.outbox.sendNow({ op: 'ping' }),
      silent: (isSilent) => {
        if (this.caller) this.caller.silent = isSilent;
        if (!isSilent) host.act(() => this.requests?.subscriptions.wakeAll());
      },
      gone: () => host.act(() => this.dropSilent()),
    });
  }

  private get name(): string {
    return this.caller?.name ?? this.link.address;
  }

  receive(entries: readonly FrameEntry[] | MillraceError): void {
    if (entries instanceof MillraceError) this.end('disconnect', entries);
    else this.carryOutAll(entries);
  }

  private carryOutAll(entries: readonly FrameEntry[]): void {
    for (let index = 0; index < entries.length; index++) {
      const entry = entries[index]!;
      if (this.over) return;
      if (index > 0 && this.host.mustWait()) return void this.host.act(() => this.carryOutAll(entries.slice(index)));
      if (this.early) this.early.push(entry);
      else this.carryOut(entry);
      this.needs.endStep();
    }
    this.hold(0);
  }

  /** Gives up the session's leases and closes its link, after the replies that are due. */
  end(how: Departure, reason?: MillraceError): void {
    if (this.over) return;
    this.over = true;
    this.heartbeat.stop();
    this.cancelLogonTimer();
    this.requests?.close(how === 'disconnect' && this.heartbeat.serverWasSilent ? 'interrupted' : how);
    if (reason) this.outbox.add({ op: 'error', code: reason.code, message: reason.message });
    this.outbox.end();
    this.host.ended(this);
  }

  /** Its client has connected again. */
  supersede(): void {
    // A relay reports a client that hangs up. If it has not, the relay is what failed.
    const how = this.link.relayStalledMs ? 'interrupted' : 'disconnect';
    this.end(how, new MillraceError('superseded', 'This client has connected again.'));
  }

  /** A handler may be blocking its event loop, so the connection stays for as long as a lease's period runs. */
  private dropSilent(): void {
    if (this.over || this.caller?.silent === false || this.requests?.subscriptions.outwaitLeases()) return;
    this.needs.log.warn({ client: this.name }, 'A client fell silent, and was disconnected.');
    const message = 'No heart-beats came for too long. Send them, or ask for a longer period.';
    this.end('disconnect', new MillraceError('connection_lost', message));
    if (!this.hasGateway) this.link.destroy();
  }

  private hearPing({ receiving, silent, prompt }: Ping): void {
    if (prompt) this.outbox.addOvertakable({ op: 'ping' }, false);
    if (receiving) this.heartbeat.occupied();
    if (!silent) return;
    this.hasGateway = true;
    this.heartbeat.giveUp();
  }

  private hold(bytes: number): void {
    this.heldBytes += bytes;
    const { limits } = this.needs;
    if (this.lagging || Math.max(this.heldBytes, this.outbox.excessBytes(limits.frameBytes)) <= limits.readerBytes)
      return;
    this.lagging = true;
    const message =
      `This client fell more bytes behind than ${nameLimit(limits, 'readerBytes')}, and was disconnected. ` +
      'Read faster, or use a queue or a bookmark subscription, which wait for their reader.';
    this.needs.log.warn({ client: this.name }, message);
    // This may be called in the middle of a publish or a round.
    const end = (): void => this.end('interrupted', new MillraceError('slow_reader', message));
    this.needs.clock.defer(() => this.host.act(end));
  }

  reconfigured(): void {
    const { caller, requests } = this;
    if (!caller || !requests) return;
    const access = this.host.logons.renew(caller.access);
    if (!access) {
      this.end('clean', new MillraceError('bad_credentials', 'The server no longer accepts this logon.'));
      return;
    }
    const rightsChanged = access !== caller.access;
    caller.access = access;
    requests.reconfigured(rightsChanged);
  }

  private carryOut(entry: FrameEntry): void {
    const { requests } = this;
    try {
      const command = checkCommand(entry, this.needs.limits);
      if (command.op === 'hello' && !requests) this.logOn(command);
      else if (command.op === 'hello' || !requests) {
        throw new MillraceError('bad_request', 'A connection must begin with one "hello", and have no other.');
      } else if (command.op === 'credit') requests.subscriptions.addCredit(command.sub, command.credit);
      else if (command.op === 'bye') this.sayGoodbye();
      else if (command.op === 'ping') this.hearPing(command);
      else requests.carryOut(command);
    } catch (error) {
      if (!isRefusal(error)) throw error;
      if (requests && isWhole(entry.id)) requests.refuse(entry.id, error);
      else this.end('disconnect', error);
    }
  }

  private logOn(hello: Hello): void {
    const { logons } = this.host;
    if (logons.unguarded) {
      this.greet(hello, FULL_ACCESS);
      return;
    }
    const early: FrameEntry[] = [];
    const { host, certificateName } = this.link;
    this.early = early;
    this.link.pause();
    const finish = (outcome: () => void): void =>
      this.host.act(() => {
        this.early = undefined;
        this.link.resume();
        if (!this.over) outcome();
      });
    logons.logOn({ user: hello.user, password: hello.password, host, certificateName }).then(
      (access) =>
        finish(() => {
          this.greet(hello, access);
          // A reload may have come between the logon and this turn.
          this.reconfigured();
          this.carryOutAll(early);
        }),
      (error) => finish(() => this.end('disconnect', error)),
    );
  }

  private greet(hello: Hello, access: Access): void {
    this.cancelLogonTimer();
    const heartbeatMs = Math.min(Math.max(hello.heartbeatMs ?? HEARTBEAT_MS, HEARTBEAT_MS_MIN), HEARTBEAT_MS_MAX);
    const { needs, outbox, heartbeat } = this;
    const { limits } = needs;
    const caller: Caller = {
      id: access.user === '' ? hello.client : JSON.stringify([access.user, hello.client]),
      access,
      instance: this.link.instance,
      name: hello.name ?? this.link.address,
      type: hello.messageType,
      requireJournaled: hello.requireJournaled === true,
      reclaims: hello.reclaims === true && !hello.detached,
      detached: hello.detached === true,
      silent: false,
      unheardMs: () => heartbeat.unheardMs,
    };
    this.caller = caller;
    outbox.isPrompted = hello.prompts === true;
    const subscriptions = new Subscriptions(needs, caller, outbox, (bytes) => this.hold(bytes));
    this.requests = new Requests(needs, caller, outbox, subscriptions);
    this.heartbeat.start(heartbeatMs);
    if (!caller.detached) this.host.greeted(this);
    this.outbox.sendNow({
      op: 'welcome',
      server: this.link.instance ?? needs.server.name,
      heartbeatMs,
      messageBytesMax: limits.messageBytes,
      frameBytesMax: limits.frameBytes,
      revision: REVISION,
    });
  }

  private sayGoodbye(): void {
    const { state } = this.needs;
    const { id } = this.caller!;
    if (state.receipts.has(id)) state.record({ kind: 'forget', client: id });
    state.engine.grace.release(id);
    this.end('clean');
  }
}
