import type { Journal } from '@millrace/journal';
import { type Clock, MillraceError } from '@millrace/protocol';
import type { Settings } from '../config/settings.ts';
import type { Log } from '../log.ts';
import { Checkpointer } from '../state/checkpointer.ts';
import { defineQueues } from '../state/define-queues.ts';
import { defineTopics } from '../state/define-topics.ts';
import { recover } from '../state/recover.ts';
import { type Context, readClock } from './context.ts';
import { LeaseTokens } from './lease-tokens.ts';
import type { Link, LinkListener } from './link.ts';
import { LiveTopics } from './live-topics.ts';
import { Loop } from './loop.ts';
import { Session, type SessionHost } from './session.ts';
import { Tables } from './tables/tables.ts';
import { Tasks } from './tasks.ts';
import { Topics } from './topics.ts';

/** While this much waits for the disk, clients that send more are not read. */
const UNSYNCED_BYTES_MAX = 16 * 1024 * 1024;

export interface BrokerOptions {
  journal: Journal;
  settings: Settings;
  clock: Clock;
  log: Log;
  /** A random whole number from 1, below 2^53, that names this run. */
  epoch: number;
  /** The broker has stopped, and has dropped its clients. `close` must still be called. */
  onFailure(error: unknown): void;
}

/** The server without its network: it takes links from any transport, and serves them from one journal. */
export class Broker {
  readonly context: Context;
  private readonly loop: Loop;
  private readonly checkpointer: Checkpointer;
  private readonly host: SessionHost;
  private readonly sessions = new Set<Session>();
  private readonly byIdentity = new Map<string, Session>();
  private readonly paused = new Set<Session>();
  private status: 'serving' | 'closing' | 'failed' = 'serving';

  /** Recovers the state, and applies the settings to it. */
  static async open(options: BrokerOptions): Promise<Broker> {
    const broker = new Broker(options);
    await options.journal.commit();
    broker.loop.request();
    return broker;
  }

  private constructor({ journal, settings, clock, log, epoch, onFailure }: BrokerOptions) {
    const { state, checkpointed } = recover(journal, clock, settings.journal.duplicateWindowMs);
    state.commit({ kind: 'epoch', epoch, first: state.nextSeq });
    Array.from(defineQueues(state, settings.queues, readClock(clock), log));
    Array.from(defineTopics(state, settings.sowTopics, log));

    const topics = new Topics(settings, state);
    const live = new LiveTopics();
    const tables = new Tables({ state, topics, live, clock }, settings.views);
    Array.from(tables.load());
    while (tables.expire(clock.wallMs())) state.writer.endStep();
    state.writer.seal();

    this.context = {
      clock,
      log,
      state,
      topics,
      tables,
      live,
      tasks: new Tasks(() => this.loop.request()),
      tokens: new LeaseTokens(epoch),
      building: new Set(),
    };
    this.checkpointer = new Checkpointer(state, checkpointed, clock, log);
    this.loop = new Loop(this.context, this.checkpointer, {
      synced: () => this.resumeReading(),
      failed: (error) => {
        this.status = 'failed';
        for (const session of this.sessions) {
          session.heartbeat.stop();
          session.link.destroy();
        }
        onFailure(error);
      },
    });
    this.host = {
      serverName: settings.name,
      act: (work) => this.loop.act(work),
      hasOutput: (outbox) => this.loop.hasOutput(outbox),
      greeted: (session) => {
        const reason = new MillraceError('superseded', 'This client has connected again.');
        this.byIdentity.get(session.identity!)?.end('disconnect', reason);
        this.byIdentity.set(session.identity!, session);
      },
      ended: (session) => {
        this.sessions.delete(session);
        if (session.identity !== undefined) this.byIdentity.delete(session.identity);
      },
    };
  }

  get serving(): boolean {
    return this.status === 'serving';
  }

  /** Gives undefined, and drops the link, once the broker is no longer serving. */
  connect(link: Link): LinkListener | undefined {
    if (!this.serving) return void link.destroy();
    const session = new Session(this.context, this.host, link);
    this.sessions.add(session);
    return {
      onActivity: () => session.heartbeat.heard(),
      onFrame: (frame) => {
        this.loop.act(() => session.receive(frame));
        if (this.context.state.writer.unsyncedBytes < UNSYNCED_BYTES_MAX) return;
        this.paused.add(session);
        session.heartbeat.deaf = true;
        link.pause();
      },
      onClose: () => this.loop.act(() => session.end('disconnect')),
    };
  }

  /** Answers what has been asked, returns every lease at no cost, saves a checkpoint and closes the journal. */
  async close(): Promise<void> {
    if (this.serving) {
      this.status = 'closing';
      const reason = new MillraceError('shutting_down', 'The server is shutting down.');
      this.loop.act(() => {
        for (const session of this.sessions) session.end('clean', reason);
      });
      await this.loop.drain();
    }
    if (this.status !== 'failed') await this.checkpointer.finish();
    await this.context.state.journal.close();
  }

  private resumeReading(): void {
    if (this.context.state.writer.unsyncedBytes >= UNSYNCED_BYTES_MAX) return;
    for (const session of this.paused) {
      session.heartbeat.deaf = false;
      session.link.resume();
    }
    this.paused.clear();
  }
}
