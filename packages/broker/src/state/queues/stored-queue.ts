import type { Deadlines } from '@millrace/base';
import { type CatalogQueue, catalogQueue, type Owner } from '@millrace/catalog';
import type { Leased, Now, Queue, SavedContents, SavedPace } from '@millrace/queue';
import type { SavedOutcomes } from '../jobs/outcomes.ts';
import { Outcomes } from '../jobs/outcomes.ts';
import type { MessageStore } from '../messages/message-store.ts';
import type { Run } from '../messages/run.ts';
import type { DefineRecord, QueueDefinition } from '../records.ts';
import { Admission } from './admission.ts';
import { type Fillable, type FillProgress, fill } from './fill.ts';
import { namesakes, replacement } from './replace.ts';

const ORDERING = ['priority', 'barrierExpression', 'orderingKey', 'fairnessKey'] as const;

export interface SavedQueue {
  definition: QueueDefinition;
  owner: Owner;
  from: number;
  notBefore: number;
  retiredAt: number | null;
  contents: SavedContents;
  /** Each is absent if there is none. */
  leases?: Leased[];
  fill?: FillProgress;
  paused?: true;
  pace?: SavedPace;
  outcomes?: SavedOutcomes;
}

/** A queue as a view over the journal: which messages enter it. The engine's `queue` takes them from there. */
export class StoredQueue implements Fillable {
  readonly queue: Queue;
  /** Messages before this number belong to an earlier queue of its name, which was deleted. */
  readonly notBefore: number;
  /** The number of the first message that it covers. */
  from: number;
  entry!: CatalogQueue;
  admission!: Admission;
  /** Undefined until it has had a message that needs an outcome. */
  followed: Outcomes | undefined;
  private readonly deadlines: Deadlines<Now>;
  private readonly store: MessageStore;
  private retiredAtSeq: number | null = null;
  private filling: { progress: FillProgress; work: Generator<number, void> } | undefined;

  constructor(queue: Queue, store: MessageStore, deadlines: Deadlines<Now>, saved: Omit<SavedQueue, 'contents'>) {
    this.deadlines = deadlines;
    this.queue = queue;
    this.store = store;
    this.from = saved.from;
    this.notBefore = saved.notBefore;
    this.retiredAt = saved.retiredAt;
    this.setDefinition(saved.definition, saved.owner);
    if (saved.outcomes) this.followed = new Outcomes(deadlines, this.settings.resultRetentionMs, saved.outcomes);
    for (const fact of saved.leases ?? []) queue.replay(fact);
    if (saved.fill) this.beginFill(saved.fill);
  }

  get settings(): QueueDefinition {
    return this.entry.settings;
  }

  get owner(): Owner {
    return this.entry.owner;
  }

  /** While it is missing from the configuration: the number of the first message that it has not seen. */
  get retiredAt(): number | null {
    return this.retiredAtSeq;
  }

  set retiredAt(seq: number | null) {
    this.retiredAtSeq = seq;
    this.queue.gate.retired = seq !== null;
  }

  get outcomes(): Outcomes {
    this.followed ??= new Outcomes(this.deadlines, this.settings.resultRetentionMs);
    return this.followed;
  }

  get isFilling(): boolean {
    return this.filling !== undefined;
  }

  /** Takes a definition that stands at `position`. What that asks of history is left to a fill. */
  redefine({ definition, owner, from, at, start }: DefineRecord, position: number): void {
    // History is judged by the definition that asked for it.
    this.finishFill();
    const mustRefile = ORDERING.some((name) => this.settings[name] !== definition[name]);
    const unseen: FillProgress['spans'] = [
      [from, this.from],
      [Math.max(from, this.retiredAt ?? at), at],
    ];
    const spans = unseen.filter(([first, end]) => first < end);
    this.setDefinition(definition, owner);
    this.from = from;
    this.retiredAt = null;
    if (spans.length === 0 && !(mustRefile && this.queue.contents.members.size > 0)) return;
    this.beginFill({ refile: [0, mustRefile ? at : 0], spans, position: null, limit: position, start });
  }

  covers({ topic, type }: Pick<Run, 'topic' | 'type'>): boolean {
    return type === this.settings.messageType && this.entry.covers(topic);
  }

  /** Takes in the messages of a run that it covers, from `first` up to `end`. */
  admit(run: Run, first: number = run.first, end: number = run.end): void {
    const { admission, queue } = this;
    if (admission.isUniform(run)) {
      queue.enqueue(first, end - first, admission.arrival(run, first));
      return;
    }
    for (let seq = first; seq < end; seq++) this.admitOne(run, seq);
  }

  /** Returns whether the message entered. */
  admitOne(run: Run, seq: number, awaits = false): boolean {
    if (!this.admission.admits(run, seq)) return false;
    const arrival = this.admission.arrival(run, seq);
    this.queue.enqueue(seq, 1, awaits ? { ...arrival, awaits } : arrival);
    return true;
  }

  /** Takes in messages from history. A fill leaves no facts, so each start replaces the same among them afresh. */
  admitOld(run: Run, first: number, end: number): void {
    if (!run.options) return void this.admit(run, first, end);
    for (let seq = first; seq < end; seq++) {
      const others = namesakes(this.queue, this.store, run, seq);
      if (others.every((other) => other < seq)) this.admitOne(run, seq);
      const unfollowed = others.filter((other) => !this.followed?.pending.has(other));
      if (unfollowed.length > 0) this.queue.apply(replacement(this.queue, unfollowed, seq));
    }
  }

  /** Removes the messages that those of a new run replace, whether or not the new ones entered. */
  replaceOlder(run: Run): void {
    const { queue, store } = this;
    for (let seq = run.first; seq < run.end && queue.contents.byReplaceKey.size > 0; seq++) {
      queue.change(replacement(queue, namesakes(queue, store, run, seq), seq));
    }
  }

  /** Does a slice of its fill, and returns the units of work that it took. */
  stepFill(): number {
    const step = this.filling?.work.next();
    if (step && !step.done) return step.value;
    this.filling = undefined;
    return 1;
  }

  finishFill(): void {
    while (this.filling) this.stepFill();
  }

  /** For work that needs the whole queue: it helps with the fill, and goes on in a slice of its own. */
  *whole(): Generator<number, void> {
    while (this.filling) {
      const units = this.stepFill();
      yield this.filling ? units : Number.POSITIVE_INFINITY;
    }
  }

  /** The queue is being deleted. */
  abandon(): void {
    this.filling = undefined;
    if (this.followed) this.deadlines.delete(this.followed);
  }

  save(): SavedQueue {
    const { settings: definition, owner, from, notBefore, retiredAt, queue } = this;
    const leases = queue.saveLeases();
    const fill = this.filling && structuredClone(this.filling.progress);
    return {
      definition,
      owner,
      from,
      notBefore,
      retiredAt,
      contents: queue.contents.save(),
      leases: leases[0] && leases,
      fill,
      paused: queue.gate.paused || undefined,
      pace: queue.gate.pace?.save(),
      outcomes: this.followed?.save(),
    };
  }

  private setDefinition(definition: QueueDefinition, owner: Owner): void {
    this.entry = catalogQueue(definition, owner);
    this.admission = new Admission(definition);
    this.followed?.setRetention(definition.resultRetentionMs);
  }

  private beginFill(progress: FillProgress): void {
    this.queue.beginFill();
    this.filling = { progress, work: fill(this, progress, this.store.journal, this.store) };
  }
}
