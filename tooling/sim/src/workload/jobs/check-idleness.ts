import { type Board, TICK_MS, type WorkerView } from './board.ts';

/** A few round trips and slow syncs. */
const IDLE_MS_MAX = 600;
/** A worker that has a suspect next may take nothing for two phases of a second each. */
const IDLE_MS_MAX_BY_SUSPECTS = 2000 + IDLE_MS_MAX;

/** A worker with room is not left idle beside a message that it could take. */
export function checkIdleness(board: Board): void {
  const { stage } = board;
  const idle = new Map<WorkerView, { forMs: number; limitMs: number }>();
  board.onRun.push(({ worker }) => idle.delete(worker));
  board.onTick.push(() => {
    for (const worker of board.workers.values()) {
      const seq = worker.state === 'working' && worker.inTouch ? findWork(board, worker) : undefined;
      if (seq === undefined) {
        idle.delete(worker);
        continue;
      }
      const spell = idle.get(worker) ?? { forMs: 0, limitMs: IDLE_MS_MAX };
      idle.set(worker, spell);
      spell.forMs += TICK_MS;
      if (board.queue.contents.suspects.size > 0) spell.limitMs = IDLE_MS_MAX_BY_SUSPECTS;
      if (spell.forMs > spell.limitMs)
        stage.violate(`left idle: ${worker.name} had room for ${spell.forMs} ms beside ${board.bodyOf(seq).id}`);
    }
  });
}

/** A message that the worker has room for, and that nobody is working on. */
function findWork(board: Board, worker: WorkerView): number | undefined {
  const { leases, contents } = board.queue;
  const holderOf = (seq: number): WorkerView | undefined => {
    const holder = leases.get(seq)?.holder;
    return holder && !holder.absence ? board.workers.get(holder.client.name) : undefined;
  };
  // With no RetryDelay, the SDK keeps the lease of a failed job for a while before it cancels.
  const isPaced = (seq: number): boolean =>
    board.rules.retryDelayMs === null &&
    board.runs.findLast((run) => board.isRunOf(run, seq) && run.worker === holderOf(seq))?.outcome === 'failed';
  const heads = board.heads();
  const held = heads.filter((seq) => holderOf(seq) === worker);
  const paced = held.filter((seq) => !worker.isRunning(seq) && isPaced(seq));
  if (worker.running.size + paced.length >= worker.concurrency) return undefined;
  const holdsSuspect = held.some((seq) => contents.suspects.has(seq));
  return heads.find((seq) => {
    if (worker.isRunning(seq) || (holdsSuspect && contents.suspects.has(seq))) return false;
    const holder = holderOf(seq);
    return holder ? holder.inTouch && !holder.isRunning(seq) && !isPaced(seq) : board.isFree(seq);
  });
}
