import { type Clock, errorMessage, type Log, MillraceError, nameLimit } from '@millrace/base';
import type { BrokerSettings } from '@millrace/catalog';
import type { Journal } from '@millrace/journal';
import {
  type CommandListener,
  type EventLink,
  type Link,
  type LinkListener,
  refuseLink,
  type Status,
  serveFrames,
} from '@millrace/protocol';
import type { Now } from '@millrace/queue';
import { FULL_ACCESS } from './access/access.ts';
import type { SecurityHooks } from './access/hooks.ts';
import { Logons } from './access/logons.ts';
import { assemble } from './assemble.ts';
import { statusOf } from './commands/status.ts';
import { applySettings, checkAgainstClients } from './definitions/apply-settings.ts';
import { planFileQueues, type QueuePlan } from './definitions/plan-queues.ts';
import { Loop } from './loop/loop.ts';
import { Stalls } from './loop/stalls.ts';
import type { Work } from './loop/tasks.ts';
import type { Cluster } from './parts.ts';
import { Retention } from './retention/retention.ts';
import { Session, type SessionHost } from './session/session.ts';
import { CHECKPOINT_BYTES, Checkpointer } from './state/checkpoint/checkpointer.ts';
import { recover } from './state/checkpoint/recover.ts';
import { FORMAT } from './state/records.ts';
import type { State } from './state/state.ts';

/** While this much waits for the disk, clients that send more are not read. */
const UNSYNCED_BYTES_MAX = 16 * 1024 * 1024;

/** A start fills queues for about this many units of work, some tenths of a second, and leaves the rest for later. */
const START_FILL_UNITS = 200_000;
const STATUS_SLICE_UNITS = 1024;

export interface BrokerOptions {
  journal: Journal;
  settings: BrokerSettings;
  clock: Clock;
  log: Log;
  /** A random whole number from 1, below 2^53, that names this run. */
  epoch: number;
  hooks?: SecurityHooks;
  cluster?: Cluster;
  /** How far the journal may grow between checkpoints. */
  checkpointBytes?: number;
  /** The broker has stopped, and has dropped its clients. `close` must still be called. */
  onFailure(error: unknown): void;
}

/** The server without its network: it takes links from any transport, and serves them from one journal. */
export class Broker {
  readonly state: State;
  readonly logons: Logons;
  private readonly parts: ReturnType<typeof assemble>;
  private settings: BrokerSettings;
  /** The instances that have copies of the LocalQueues. */
  private instances: ReadonlySet<string> = new Set();
  private readonly loop: Loop;
  private readonly stalls: Stalls;
  private readonly checkpointer: Checkpointer;
  private readonly retention: Retention;
  private readonly host: SessionHost;
  private welcoming: Promise<void> | undefined;
  private reloading: Promise<unknown> = Promise.resolve();
  private readonly sessions = new Set<Session>();
  private readonly byIdentity = new Map<string, Session>();
  private readonly paused = new Set<Session>();
  private status: 'serving' | 'closing' | 'failed' = 'serving';

  /** Recovers the state, and applies the settings to it. */
  static async open(options: BrokerOptions): Promise<Broker> {
    const broker = new Broker(options);
    await broker.loop.start();
    broker.stalls.start();
    broker.loop.act(() => {
      broker.state.engine.grace.begin(broker.parts.now());
      broker.parts.scheduler.start();
      broker.parts.history.start();
    });
    return broker;
  }

  private constructor({
    journal,
    settings,
    clock,
    log,
    epoch,
    checkpointBytes,
    hooks = {},
    cluster,
    onFailure,
  }: BrokerOptions) {
    this.logons = new Logons(settings.users, hooks, clock, log);
    this.settings = settings;
    this.stalls = new Stalls(clock);
    const now = (): Now => {
      const monotonicMs = clock.monotonicMs();
      return { wallMs: clock.wallMs(), monotonicMs, stalledMs: this.stalls.totalAt(monotonicMs) };
    };
    const { duplicateWindowMs } = settings.journal;
    const { state, checkpointed } = recover(journal, { now, duplicateWindowMs, epoch }, log);
    this.state = state;
    this.parts = assemble(state, settings, {
      clock,
      log,
      cluster,
      now,
      connections: () => this.sessions.size,
      checkRoom: (bytes) => this.retention.checkRoom(bytes),
      requestTurn: () => this.loop.request(),
      fills: { began: () => this.retention.abandon(), ended: () => this.checkpointer.request() },
    });
    this.checkpointer = new Checkpointer(this.parts, checkpointed, checkpointBytes ?? CHECKPOINT_BYTES);
    this.loop = new Loop(this.parts, this.checkpointer, {
      synced: () => {
        // A queue that is being filled may come to hold messages that a pass would take for spent.
        if (this.serving && !this.parts.fills.busy) this.retention.poll();
        this.resumeReading();
      },
      deaf: (isDeaf) => this.stalls.setDeaf(isDeaf),
      failed: (error) => {
        this.status = 'failed';
        this.stalls.stop();
        this.retention.abandon();
        this.parts.fills.release();
        for (const session of this.sessions) {
          session.heartbeat.stop();
          session.link.destroy();
        }
        onFailure(error);
      },
    });
    this.retention = new Retention(this.parts, settings.journal, this.checkpointer, this.loop);
    this.host = {
      logons: this.logons,
      act: (work) => this.loop.act(work),
      mustWait: () => this.loop.mustWait(),
      hasOutput: (outbox) => this.loop.hasOutput(outbox),
      greeted: (session) => {
        this.byIdentity.get(session.caller!.id)?.supersede();
        this.byIdentity.set(session.caller!.id, session);
      },
      ended: (session) => {
        this.sessions.delete(session);
        if (session.caller && !session.caller.detached) this.byIdentity.delete(session.caller.id);
      },
    };

    const plans = this.plan(settings);
    state.record({ kind: 'format', version: FORMAT });
    state.record({ kind: 'epoch', epoch, first: state.nextSeq });
    state.jobs.findLost();
    this.parts.applyEffects();
    for (const stored of state.queues.values()) this.parts.fills.run(stored);
    for (const _ of this.apply(settings, plans));
    this.parts.fills.advance(START_FILL_UNITS);
    this.parts.endStep();
  }

  get serving(): boolean {
    return this.status === 'serving';
  }

  /** Serves a link that carries frames. Gives undefined if it has turned the link away. */
  connect(link: Link): LinkListener | undefined {
    return serveFrames(link, (events) => this.attach(events));
  }

  /** The same for a link within this process, which needs no encoding. */
  attach(link: EventLink): CommandListener | undefined {
    if (!this.serving) return void link.destroy();
    const { limits } = this.parts;
    if (this.sessions.size >= limits.connections) {
      const message = `The server's connections are at ${nameLimit(limits, 'connections')}.`;
      return refuseLink(link, new MillraceError('too_many_connections', message));
    }
    const session = new Session(this.parts, this.host, link);
    this.sessions.add(session);
    return {
      onActivity: () => session.heartbeat.heard(),
      onCommands: (entries) => {
        session.heartbeat.framed();
        this.loop.act(() => session.receive(entries));
        if (!this.saturated) return;
        this.paused.add(session);
        session.heartbeat.setDeaf(true);
        link.pause();
      },
      onClose: (how) => this.loop.act(() => session.end(how ?? 'disconnect')),
    };
  }

  /** The figures as an admin sees them, in a cluster at one instance. They are gathered in slices. */
  async figures(instance?: string): Promise<Status> {
    const work = statusOf(this.parts, { access: FULL_ACCESS, instance }, { retired: true });
    for (let spent = 0; ; ) {
      const step = work.next();
      if (step.done) return step.value;
      spent += step.value;
      if (spent < STATUS_SLICE_UNITS) continue;
      spent = 0;
      await new Promise<void>((resolve) => this.parts.clock.defer(resolve));
    }
  }

  /** Applies new settings while clients stay connected. If it rejects, the old ones stand. */
  reload(settings: BrokerSettings): Promise<void> {
    const reloaded = this.reloading.then(async () => {
      while (this.loop.alone) await this.loop.alone.ended;
      if (!this.serving) throw new MillraceError('shutting_down', 'The server is stopping.');
      return this.loop.runAlone(this.reconfigure(settings, this.plan(settings)));
    });
    this.reloading = reloaded.catch(() => {});
    return reloaded;
  }

  /** Resolves once no queue is being filled from history, or the broker stops. */
  filled(): Promise<void> {
    return this.serving ? this.parts.fills.idle() : Promise.resolve();
  }

  /** Whether an instance has its copies of the LocalQueues. If not, it will soon. */
  welcome(instance: string): boolean {
    if (this.instances.size === 0 || this.instances.has(instance)) return true;
    const { log } = this.parts;
    this.welcoming ??= this.reloading
      .then(() => this.reload(this.settings))
      .catch((error) => log.warn(`The LocalQueues of instance "${instance}" could not be made: ${errorMessage(error)}`))
      .finally(() => {
        this.welcoming = undefined;
      });
    return false;
  }

  /** Stops at once, as after a failed sync. */
  abort(reason: MillraceError): void {
    this.loop.fail(reason);
  }

  /** It changes nothing, and may throw `bad_config`. */
  private plan(settings: BrokerSettings): QueuePlan[] {
    const { cluster } = this.parts.server;
    checkAgainstClients(this.state, settings);
    return planFileQueues(this.state, settings.queues, cluster && [settings.name, ...cluster.instances()]);
  }

  private *apply(settings: BrokerSettings, plans: readonly QueuePlan[]): Work<void> {
    yield* applySettings(this.parts, settings, plans);
    this.settings = settings;
    this.instances = new Set(plans.flatMap(({ definition }) => definition.instance ?? []));
    this.parts.server.name = settings.name;
    Object.assign(this.parts.limits, settings.limits);
  }

  private *reconfigure(settings: BrokerSettings, plans: readonly QueuePlan[]): Work<void> {
    // A SOW topic that comes back reads history, some of which the pass may have taken for spent.
    this.retention.abandon();
    this.retention.settings = settings.journal;
    yield* this.apply(settings, plans);
    this.parts.listeners.refresh();
    this.logons.setUsers(settings.users);
    for (const session of this.sessions) session.reconfigured();
  }

  /** Answers what has been asked, journals the leases that have grace and returns the rest, and closes the journal. */
  async close(): Promise<void> {
    await this.reloading;
    if (this.serving) {
      this.status = 'closing';
      this.parts.fills.release();
      this.retention.abandon();
      const reason = new MillraceError('shutting_down', 'The server is shutting down.');
      this.loop.act(() => {
        for (const session of this.sessions) session.end('interrupted', reason);
        this.state.engine.grace.journal(Number.POSITIVE_INFINITY);
      });
      await this.loop.drain();
    }
    this.stalls.stop();
    if (this.status !== 'failed') await this.checkpointer.finish();
    await this.state.journal.close();
  }

  private get saturated(): boolean {
    return (
      this.state.writer.unsyncedBytes >= UNSYNCED_BYTES_MAX || this.retention.behind || this.loop.alone !== undefined
    );
  }

  private resumeReading(): void {
    if (this.saturated) return;
    for (const session of this.paused) {
      session.heartbeat.setDeaf(false);
      session.link.resume();
    }
    this.paused.clear();
  }
}
