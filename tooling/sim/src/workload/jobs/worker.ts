import { MillraceError, parseBookmark } from '@millrace/base';
import type { Client, QueueMessage } from '@millrace/client';
import type { Connection } from '../../world/connection.ts';
import type { Life } from '../../world/world.ts';
import { type Board, type Conduct, type JobBody, QUEUE, type Run, type WorkerView } from './board.ts';

export const TIMEOUT_MS_MAX = 7500;
const QUICK: Conduct = { ending: 'returns', durationMs: 3, watches: false };

/** A process that runs `client.consume`, and may stop, freeze or die. */
export class Worker implements WorkerView {
  readonly name: string;
  readonly concurrency: number;
  readonly running = new Map<QueueMessage<JobBody>, Run>();
  readonly connections: Connection[] = [];
  state: WorkerView['state'] = 'starting';
  private readonly board: Board;
  private readonly life: Life = { alive: true };
  private readonly timeoutMs: number | undefined;
  /** The times for which it was frozen or dead. */
  private readonly lapses: { fromMs: number; toMs: number }[] = [];
  private client: Client | undefined;
  private isConnected = false;

  constructor(board: Board) {
    const { world } = board.stage;
    this.board = board;
    this.name = `c${board.workers.size + 1}`;
    this.concurrency = world.random.pick([1, 2, 3, 5, 5]);
    this.timeoutMs = world.random.pick([undefined, undefined, 700, TIMEOUT_MS_MAX]);
    board.workers.set(this.name, this);
    world.spawn(this.start());
  }

  get inTouch(): boolean {
    const { world, machine } = this.board.stage;
    const isAwake = this.life.alive && !world.isPaused(this.life);
    return isAwake && this.isConnected && machine.running && this.connections.at(-1)!.sound;
  }

  failedSince(sinceMs: number): boolean {
    return [...this.lapses, ...this.connections.flatMap(({ harms }) => harms)].some(({ toMs }) => toMs >= sinceMs);
  }

  isRunning(seq: number): boolean {
    return [...this.running.values()].some((run) => this.board.isRunOf(run, seq));
  }

  async stop(): Promise<void> {
    this.board.stage.world.count('work: worker stopped', this.name);
    this.state = 'stopping';
    await this.client!.close();
    this.state = 'gone';
    if (this.running.size > 0) this.board.stage.violate(`stopped early: ${this.name} closed with a handler running`);
  }

  freeze(durationMs: number): void {
    const { world } = this.board.stage;
    world.count('fault: worker frozen', `${this.name} for ${durationMs}`);
    this.life.pausedUntilMs = world.nowMs + durationMs;
    this.lapses.push({ fromMs: world.nowMs, toMs: world.nowMs + durationMs });
  }

  die(): void {
    const { world } = this.board.stage;
    world.count('fault: worker killed', this.name);
    this.state = 'gone';
    this.life.alive = false;
    this.lapses.push({ fromMs: world.nowMs, toMs: Number.POSITIVE_INFINITY });
    this.connections.at(-1)!.destroy();
    for (const message of this.running.keys()) this.end(message, 'died');
  }

  private async start(): Promise<void> {
    const { stage } = this.board;
    const { concurrency, timeoutMs } = this;
    const client = await stage.connect(this.name, (connection) => this.connections.push(connection), this.life);
    this.client = client;
    this.isConnected = true;
    client.on('connected', () => (this.isConnected = true));
    client.on('disconnected', () => (this.isConnected = false));
    const onError = (error: unknown, message: QueueMessage<JobBody>): void => {
      // The stack goes into frames and the journal, and would differ with the simulator's caller and its place on disk.
      (error as Error).stack = 'at the handler';
      if (error instanceof MillraceError && error.code === 'timed_out') this.end(message, 'failed', 'timed out');
    };
    const consumer = await stage.retry(() =>
      client.consume<JobBody>(QUEUE, (message) => this.handle(message), { concurrency, timeoutMs, onError }),
    );
    this.state = 'working';
    await consumer.closed;
  }

  private handle(message: QueueMessage<JobBody>): Promise<void> {
    const { board } = this;
    const { world } = board.stage;
    const { id } = message.data;
    const run: Run = { id, seq: parseBookmark(message.bookmark)!.seq, worker: this };
    world.trace(`${this.name} runs ${id} as ${message.bookmark}, delivery ${message.deliveryCount}`);
    // A damaged last commit is cut off, and its numbers go to other messages under a new epoch.
    const isRepeat = [...this.running.keys()].some(({ bookmark }) => bookmark === message.bookmark);
    if (isRepeat) board.stage.violate(`run twice at once: ${id} by ${this.name}`);
    if (this.state !== 'working') board.stage.violate(`started while stopping: ${id} by ${this.name}`);
    for (const listener of board.onRun) listener(run);
    board.runs.push(run);
    this.running.set(message, run);

    const { ending, durationMs, watches } = board.jobs.get(id)!.script.shift() ?? QUICK;
    return new Promise((resolve, reject) => {
      const finish = (outcome: Run['outcome']): void => {
        this.end(message, outcome);
        if (outcome === 'succeeded') resolve();
        else reject(new Error(`The job ${outcome}.`));
      };
      if (watches) {
        const { signal } = message;
        signal.addEventListener('abort', () => signal.reason.code === 'timed_out' || finish('aborted'));
      }
      if (ending === 'hangs' && this.timeoutMs !== undefined) return;
      world.afterIn(this.life, durationMs, () => finish(ending === 'returns' ? 'succeeded' : 'failed'));
    });
  }

  private end(message: QueueMessage<JobBody>, outcome: Run['outcome'], what: string = outcome!): void {
    const run = this.running.get(message);
    if (!run) return;
    run.outcome = outcome;
    this.running.delete(message);
    this.board.stage.world.count(`work: handler ${what}`, `${run.id} in ${this.name}`);
  }
}
