import { MillraceError } from '@millrace/base';
import type { Ok, Request } from '@millrace/protocol';
import type { Departure } from '@millrace/queue';
import type { Caller } from '../access/caller.ts';
import type { Answer } from '../commands/answer.ts';
import type { Dispatch, Requester } from '../commands/requester.ts';
import type { Subscriptions } from '../delivery/subscriptions.ts';
import { listedBytes } from '../inspection/look.ts';
import { type Work, WorkTask } from '../loop/tasks.ts';
import type { Needs } from '../parts.ts';
import { isRefusal } from '../refusal.ts';
import type { AwaiterNeeds } from '../results/awaiter.ts';
import { Awaiter } from '../results/awaiter.ts';
import type { Progress, Reply } from '../state/records.ts';
import { BackupReader } from './backup-reader.ts';
import type { Outbox } from './outbox.ts';

/** These go through many messages in slices, and a resend goes on where the first stopped. */
const SWEEPS = new Set<Request['op']>(['delete', 'redrive', 'remove', 'runNow']);
const READS = new Set<Request['op']>(['trace', 'status', 'list', 'groups']);
const isPublish = ({ op }: Request): boolean => op === 'publish' || op === 'publishMany';
const isSweep = ({ op }: Request): boolean => SWEEPS.has(op);

export type RequestNeeds = AwaiterNeeds & Needs<'tasks' | 'applyEffects'> & { dispatch: Dispatch };

/** Carries out one connection's requests. Each gets one reply, and a resend gets the first. */
export class Requests implements Requester {
  readonly subscriptions: Subscriptions;
  private readonly needs: RequestNeeds;
  readonly caller: Caller;
  private readonly outbox: Outbox;
  readonly awaiter: Awaiter;
  readonly backup: BackupReader;
  private readonly running = new Map<WorkTask<Answer>, Request>();

  constructor(needs: RequestNeeds, caller: Caller, outbox: Outbox, subscriptions: Subscriptions) {
    this.needs = needs;
    this.caller = caller;
    this.outbox = outbox;
    this.subscriptions = subscriptions;
    this.awaiter = new Awaiter(needs, caller, outbox);
    this.backup = new BackupReader(needs.state.journal);
  }

  /** Throws if the request is refused. */
  carryOut(request: Request): void {
    const earlier = this.findReceipt(request);
    if (earlier && !earlier.unfinished) this.outbox.add(earlier);
    else if (isSweep(request)) this.startSweep(request, earlier?.unfinished);
    else {
      const answer = this.needs.dispatch(request, this);
      if ('next' in answer) this.startTask(request, answer);
      else this.reply(request, answer);
    }
  }

  refuse(id: number, { code, message }: MillraceError): void {
    this.outbox.add({ op: 'error', id, code, message });
  }

  /** The configuration has changed, and perhaps the caller's rights with it. */
  reconfigured(rightsChanged: boolean): void {
    this.subscriptions.reselectAll(rightsChanged);
    if (!rightsChanged) return;
    this.awaiter.reviewAll();
    for (const [task, { id }] of this.running) {
      task.abandon();
      this.refuse(id, new MillraceError('outcome_unknown', 'Your grants changed, so the request was stopped partway.'));
    }
    this.running.clear();
  }

  close(how: Departure): void {
    this.subscriptions.closeAll(how);
    this.awaiter.close();
    this.backup.close();
    for (const task of this.running.keys()) task.abandon();
  }

  private reply(request: Request, answer: Answer): void {
    // What the request has cost other leases is told before its reply.
    this.needs.applyEffects();
    const reply: Ok = Object.assign({ op: 'ok' as const, id: request.id }, answer);
    if (isPublish(request)) this.outbox.addOvertakable(reply, false);
    else if (request.op !== 'ack' && request.op !== 'ackMany') this.outbox.add(reply, bulkOf(reply));
    else this.outbox.addOvertakable(reply, request.patient === true && !(reply.lost ?? reply.lostIn ?? reply.refused));
    if (needsReceipt(request, reply)) this.keepReceipt(request, reply);
  }

  /** Throws for a resend that must not be carried out, though it has no receipt. */
  private findReceipt(request: Request): Reply | undefined {
    if (!('floor' in request) || request.floor === undefined) return undefined;
    const { receipts } = this.needs.state;
    const earlier = receipts.find(this.caller.id, request.id);
    if (earlier === 'stale') {
      const message = `Request ${request.id} is below this client's floor, so it is not done again.`;
      throw new MillraceError('outcome_unknown', message);
    }
    // A refusal leaves no receipt. If it was lost, carrying out the resend now would put it after later publishes.
    if (!earlier && this.keepsItsPlace(request) && receipts.isOvertaken(this.caller.id, request.id)) {
      const why = isPublish(request) ? ', most likely for lack of room' : '';
      const message = `This ${isPublish(request) ? 'publish' : request.op} was refused before a connection was lost${why}. Send it again.`;
      throw new MillraceError('overtaken', message);
    }
    return earlier;
  }

  private keepReceipt(request: Request, reply: Reply): void {
    if (!('floor' in request) || request.floor === undefined) return;
    const { state, clock } = this.needs;
    const { floor } = request;
    const receipt = { kind: 'receipt', client: this.caller.id, floor, timeMs: clock.wallMs(), reply } as const;
    // With nothing to sync, the request stored nothing, so after a restart there is no copy to double.
    if (state.writer.open || this.keepsItsPlace(request)) state.record(receipt);
    else state.receipts.keep(receipt);
  }

  /** Whether the request would do something else if it were carried out after the client's later publishes. */
  private keepsItsPlace(request: Request): boolean {
    if (request.op === 'publish') return this.needs.topics.get(this.caller.type, request.topic).stored;
    if (request.op !== 'publishMany') return isSweep(request);
    return request.topics.some((topic) => this.isStored(topic));
  }

  /** A topic that will be refused is not, and its refusal must not reach the other topics of its request. */
  private isStored(topic: string): boolean {
    try {
      return topic.length <= this.needs.limits.topicLength && this.needs.topics.get(this.caller.type, topic).stored;
    } catch (error) {
      if (!isRefusal(error)) throw error;
      return false;
    }
  }

  /** Each slice that changes something is journaled with the progress so far. */
  private startSweep(request: Request, saved: Progress | undefined): void {
    const { needs } = this;
    const from: Requester = this;
    const { nextSeq: end, epochs } = needs.state;
    const timeMs = needs.clock.wallMs();
    const progress = { timeMs, end, epoch: epochs.epochOf(end), from: 0, count: 0, skipped: 0, ...saved };
    let savedCount = saved?.count;
    const save = (): void => {
      if (progress.count === savedCount) return;
      savedCount = progress.count;
      this.keepReceipt(request, { op: 'ok', id: request.id, count: progress.count, unfinished: { ...progress } });
    };
    function* sweep(): Work<Answer> {
      try {
        return yield* needs.dispatch(request, from, progress) as Work<Answer>;
      } catch (error) {
        if (progress.count === 0 || !isRefusal(error)) throw error;
        save();
        throw new MillraceError(error.code, `It stopped after ${progress.count} messages. ${error.message}`);
      }
    }
    this.startTask(request, sweep(), save);
  }

  private startTask(request: Request, work: Work<Answer>, onPause?: () => void): void {
    const onEnd = (result: Answer | MillraceError): void => {
      this.running.delete(task);
      if (!(result instanceof MillraceError)) this.reply(request, result);
      // These change nothing, so damage that they meet is an answer, and does not stop the server.
      else if (isRefusal(result) || READS.has(request.op)) this.refuse(request.id, result);
      else throw result;
    };
    const task = new WorkTask(work, onEnd, onPause);
    this.running.set(task, request);
    this.needs.tasks.start(task);
  }
}

function needsReceipt(request: Request, { count, refused }: Ok): boolean {
  // Like any refusal it writes nothing, so a full disk stays no fuller for it.
  if (request.op === 'publishMany') return refused?.length !== request.sizes.length;
  // A definition that changed nothing writes nothing, so every worker may send it as it starts.
  return count !== 0 || (request.op !== 'define' && request.op !== 'schedule');
}

/** The size of a reply that carries data. */
function bulkOf({ chunk, outcome, results, schedules, listed }: Ok): number | undefined {
  if (listed) return listed.reduce((bytes, message) => bytes + listedBytes(message), 64);
  const bodies = results ?? schedules?.map(({ body }) => body);
  return (
    (chunk?.bytes ?? outcome?.result)?.length ?? bodies?.reduce((bytes, body) => bytes + 8 + (body?.length ?? 0), 64)
  );
}
