import type { QueueSettings } from '@millrace/catalog';
import type { QueueMessage } from '@millrace/client';
import type { Queue } from '@millrace/queue';
import type { Connection } from '../../world/connection.ts';
import type { Sending, Stage } from '../stage.ts';

export const QUEUE = 'tasks';
export const DEAD_QUEUE = 'tasksDead';
export const TICK_MS = 100;

export interface JobBody {
  id: string;
  priority: number;
  key?: string;
}

/** What a handler does. One that `watches` gives up when its signal aborts. */
export interface Conduct {
  ending: 'returns' | 'throws' | 'hangs';
  durationMs: number;
  watches: boolean;
}

export interface Job extends Sending {
  body: JobBody;
  /** For its next runs. Those after them are quick and succeed. */
  script: Conduct[];
}

/** What the checks know of a worker. */
export interface WorkerView {
  readonly name: string;
  readonly concurrency: number;
  readonly state: 'starting' | 'working' | 'stopping' | 'gone';
  /** Its handlers that have neither ended nor timed out. */
  readonly running: ReadonlyMap<QueueMessage<JobBody>, Run>;
  readonly connections: readonly Connection[];
  /** Whether it and the server can now hear each other. */
  readonly inTouch: boolean;
  /** Whether it or its link has failed at any time since then. */
  failedSince(sinceMs: number): boolean;
  isRunning(seq: number): boolean;
}

/** One call of a handler. */
export interface Run {
  id: string;
  seq: number;
  worker: WorkerView;
  /** `failed` is through the job's own fault: it threw, or ran out of time. */
  outcome?: 'succeeded' | 'failed' | 'aborted' | 'died';
}

/** What is known of the jobs and their workers, for the checks to read. */
export class Board {
  readonly stage: Stage;
  readonly rules: QueueSettings;
  /** By id. */
  readonly jobs = new Map<string, Job>();
  /** By name, with those that have gone. */
  readonly workers = new Map<string, WorkerView>();
  readonly runs: Run[] = [];
  /** Called before the run is listed. */
  readonly onRun: ((run: Run) => void)[] = [];
  /** Called every `TICK_MS`. */
  readonly onTick: (() => void)[] = [];
  /** How many redrives are unanswered. */
  redriving = 0;
  private readonly bodies = new Map<number, JobBody>();

  constructor(stage: Stage, rules: QueueSettings) {
    this.stage = stage;
    this.rules = rules;
    stage.machine.probe.onRecord.push((record) => {
      if (record.kind !== 'messages' || (record.topic !== QUEUE && record.topic !== DEAD_QUEUE)) return;
      const bytes = Buffer.from(record.bodies);
      let offset = 0;
      for (const [index, size] of record.sizes.entries()) {
        this.bodies.set(record.first + index, JSON.parse(bytes.toString('utf8', offset, offset + size)));
        offset += size;
      }
    });
    const tick = (): void => {
      for (const listener of this.onTick) listener();
      stage.world.after(TICK_MS, tick);
    };
    stage.world.after(TICK_MS, tick);
  }

  /** The server's own, as it now stands. */
  get queue(): Queue {
    return this.stage.machine.probe.queue(QUEUE)!;
  }

  bodyOf(seq: number): JobBody {
    return this.bodies.get(seq)!;
  }

  /** Whether it is a run of the message that now has this number. The numbers of a commit that was cut off are used again. */
  isRunOf(run: Run, seq: number): boolean {
    return run.seq === seq && run.id === this.bodyOf(seq).id;
  }

  /** The unsettled messages, oldest first. */
  members(name = QUEUE): number[] {
    const members = this.stage.machine.probe.queue(name)?.contents.members;
    const seqs: number[] = [];
    for (let seq = 0; members && seqs.length < members.size; seq++) {
      seq = members.next(seq);
      seqs.push(seq);
    }
    return seqs;
  }

  /** The members that have no earlier one with their ordering key. */
  heads(): number[] {
    const keys = new Set<string>();
    return this.members().filter((seq) => {
      const { key } = this.bodyOf(seq);
      if (key === undefined || this.rules.orderingKey === null) return true;
      return !keys.has(key) && keys.add(key);
    });
  }

  /** Whether it is neither leased, waiting for a retry nor about to be dropped. */
  isFree(seq: number): boolean {
    const { leases, contents } = this.queue;
    return !leases.get(seq) && contents.dueTimes.get(seq) === undefined && !contents.dropping.has(seq);
  }
}
