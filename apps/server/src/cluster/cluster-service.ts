import { errorMessage, MillraceError, systemClock } from '@millrace/base';
import { type Broker, Logons } from '@millrace/broker';
import type { Settings } from '@millrace/config';
import { joinCluster, type Member } from '@millrace/journal-jetstream';
import {
  type ClusterStatus,
  type CommandListener,
  type EventLink,
  type Link,
  type LinkListener,
  refuseLink,
  type Status,
  serveEvents,
  serveFrames,
} from '@millrace/protocol';
import { journalOptions, openBroker } from '../open-broker.ts';
import type { Readiness, Service, ServiceOptions } from '../service.ts';
import { fingerprint } from './fingerprint.ts';
import type { Pipe } from './pipe.ts';
import { Pipes } from './pipes.ts';
import { type Greeting, relayTo, serveRelayed } from './relay.ts';
import { sendStatus, statusReader } from './relayed-status.ts';

const WATCH_MS = 100;
const WAITING_NOTICE_MS = 5000;
const STATUS_MS_MAX = 5000;

const LEADERLESS = 'No instance leads the cluster';
const NO_LEADER = `${LEADERLESS}: one is taking over, or fewer than a majority of the NATS nodes can be reached.`;
const DISAGREES =
  "This instance's queues, topics, views or users differ from those of the cluster's leader. Give every instance the same.";

/** One instance of a cluster. While it leads it runs the broker; otherwise it relays its clients to the one that does. */
export class ClusterService implements Service {
  settings: Settings;
  readonly logons: Logons;
  private readonly options: ServiceOptions;
  private readonly member: Member;
  private readonly pipes: Pipes<Greeting>;
  private readonly timer: NodeJS.Timeout;
  private readonly running: Promise<void>;
  /** For each instance that relays clients, by incarnation: how long it has been out of touch. */
  private readonly stalls = new Map<string, { totalMs: number }>();
  private label: string;
  private broker: Broker | undefined;
  /** Ends this instance's time as leader, with the error that ended it if there was one. */
  private endTerm: (error?: unknown) => void = () => {};
  private failure: { error: unknown } | undefined;
  private started = false;
  private closing = false;

  /** Resolves once the cluster has a leader that this instance agrees with. */
  static async open(options: ServiceOptions, nats: NonNullable<Settings['cluster']>): Promise<ClusterService> {
    const { name } = options.settings;
    const member = await joinCluster({
      nats,
      name,
      journal: journalOptions(options),
      streamBytesMax: nats.streamBytesMax,
    });
    const service = new ClusterService(options, member);
    try {
      await service.awaitLeader();
    } catch (error) {
      await service.close();
      throw error;
    }
    return service;
  }

  private constructor(options: ServiceOptions, member: Member) {
    const { settings, hooks, log } = options;
    this.options = options;
    this.settings = settings;
    this.member = member;
    this.logons = new Logons(settings.users, hooks, systemClock, log);
    this.label = fingerprint(settings, hooks);
    member.advertise(this.label);
    this.pipes = new Pipes(member, (pipe, greeting) => this.accept(pipe, greeting));
    this.timer = setInterval(() => this.watch(), WATCH_MS);
    this.running = this.run().catch((error) => {
      if (this.closing) return;
      this.failure = { error };
      if (this.started) options.onFailure(error);
    });
  }

  connect(link: Link): LinkListener | undefined {
    const { name } = this.settings;
    if (this.obstacle() || this.broker) return serveFrames(link, (events) => this.attach(events));
    return relayTo(this.pipes, this.member.leader()!.incarnation, link, name);
  }

  attach(link: EventLink): CommandListener | undefined {
    if (this.broker) return this.serve({ ...link, instance: this.settings.name });
    const obstacle = this.obstacle();
    if (obstacle) return refuseLink(link, new MillraceError('unavailable', obstacle));
    return serveEvents(link, (frames) => this.connect(frames));
  }

  async filled(): Promise<void> {
    await this.broker?.filled();
  }

  readiness(): Readiness {
    const obstacle = this.obstacle();
    return { ready: !obstacle, status: obstacle ?? 'ready', cluster: this.clusterStatus() };
  }

  async status(): Promise<Status> {
    const instance = this.settings.name;
    if (this.broker) return this.broker.figures(instance);
    const obstacle = this.obstacle();
    if (obstacle) throw new MillraceError('unavailable', obstacle);
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => pipe.destroy(), STATUS_MS_MAX);
      const pipe = this.pipes.open(
        this.member.leader()!.incarnation,
        { kind: 'status', instance, sliced: true },
        {
          onFrame: statusReader(resolve),
          onEnd() {
            clearTimeout(timer);
            reject(new MillraceError('unavailable', NO_LEADER));
          },
        },
      );
    });
  }

  async reload(settings: Settings): Promise<void> {
    await this.broker?.reload(settings);
    this.settings = settings;
    this.logons.setUsers(settings.users);
    this.label = fingerprint(settings, this.options.hooks);
    this.member.advertise(this.label);
  }

  async close(): Promise<void> {
    this.closing = true;
    clearInterval(this.timer);
    if (this.broker) {
      this.endTerm();
      await this.running;
    }
    this.pipes.close();
    await this.member.close();
    await this.running;
  }

  private async run(): Promise<void> {
    const { hooks, log } = this.options;
    while (!this.closing) {
      const journal = await this.member.lead();
      this.pipes.destroyWhere(() => true);
      const ended = new Promise<unknown>((resolve) => {
        this.endTerm = resolve;
      });
      let error: unknown;
      try {
        const cluster = {
          instances: () => this.member.peers().map(({ name }) => name),
          status: () => this.clusterStatus(),
        };
        const broker = await openBroker({
          journal,
          settings: this.settings,
          hooks,
          log,
          cluster,
          onFailure: this.endTerm,
        });
        this.broker = broker;
        log.info('This instance leads the cluster.');
        void journal.deposed.then((reason) => broker.abort(new MillraceError('unavailable', reason)));
        if (!this.closing) error = await ended;
        this.broker = undefined;
        await broker.close();
      } catch (thrown) {
        error ??= thrown;
      }
      if (error === undefined) continue;
      if (!(error instanceof MillraceError && error.code === 'unavailable')) throw error;
      log.warn(`This instance leads no longer: ${errorMessage(error)}`);
    }
  }

  private async awaitLeader(): Promise<void> {
    for (let waitedMs = 0; this.obstacle()?.startsWith(LEADERLESS); waitedMs += WATCH_MS / 4) {
      if (this.failure) throw this.failure.error;
      if (waitedMs === WAITING_NOTICE_MS) this.options.log.warn(`Waiting to start. ${this.obstacle()}`);
      await new Promise((resolve) => setTimeout(resolve, WATCH_MS / 4));
    }
    if (this.failure) throw this.failure.error;
    if (this.obstacle()) throw new MillraceError('bad_config', DISAGREES);
    this.started = true;
  }

  /** Why it cannot take clients now. */
  private obstacle(): string | undefined {
    if (this.closing) return 'This instance is stopping.';
    if (this.broker) return undefined;
    const leader = this.member.leader();
    if (!leader?.label || leader.incarnation === this.member.incarnation) {
      const trouble = this.member.trouble();
      return trouble ? `${LEADERLESS}. ${trouble}` : NO_LEADER;
    }
    return leader.label === this.label ? undefined : DISAGREES;
  }

  /** Ends the pipes whose other end is gone, which returns their leases or sends their clients to the new leader. */
  private watch(): void {
    const peers = this.broker ? this.member.peers() : [this.member.leader()];
    const live = new Set(peers.map((peer) => peer?.incarnation));
    this.pipes.destroyWhere(({ peer }) => !live.has(peer));
    this.pipes.tick();
    for (const [incarnation, stall] of this.stalls) {
      if (!live.has(incarnation)) this.stalls.delete(incarnation);
      else if (this.member.isOverdue(incarnation)) stall.totalMs += WATCH_MS;
    }
    for (const peer of peers) if (peer?.label === this.label) this.broker?.welcome(peer.name);
  }

  private accept(pipe: Pipe, greeting: Greeting): void {
    if (greeting.kind === 'client') {
      const stall = this.stalls.get(pipe.peer) ?? { totalMs: 0 };
      this.stalls.set(pipe.peer, stall);
      serveRelayed(pipe, greeting, (link) =>
        serveFrames({ ...link, relayStalledMs: () => stall.totalMs }, (events) => this.serve(events)),
      );
      return;
    }
    pipe.listener = { onFrame() {}, onEnd() {} };
    if (!this.broker?.welcome(greeting.instance)) return void pipe.close();
    void this.broker
      .figures(greeting.instance)
      .then((status) => sendStatus(pipe, status, greeting.sliced === true))
      .catch((error) => this.options.log.error(`The status could not be gathered: ${errorMessage(error)}`))
      .finally(() => pipe.close());
  }

  private serve(link: EventLink): CommandListener | undefined {
    if (this.broker?.welcome(link.instance!)) return this.broker.attach(link);
    return refuseLink(link, new MillraceError('unavailable', NO_LEADER));
  }

  private clusterStatus(): ClusterStatus {
    const peers = this.member.peers().sort((a, b) => a.name.localeCompare(b.name));
    const furthest = Math.max(...peers.map(({ position }) => position));
    const members = peers.map(({ name, position }) => ({ name, lagBytes: furthest - position }));
    return { leader: this.member.leader()?.name ?? null, members };
  }
}
