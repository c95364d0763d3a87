import { type Board, type Run, TICK_MS, type WorkerView } from './board.ts';

/** A lease that is younger than this may not be on disk. */
const UNJOURNALED_MS = 1000;
/** What sampling may miss of an absence, and the round trip of a reclaim. */
const AWAY_MARGIN_MS = 3 * TICK_MS;

interface Grant {
  atMs: number;
  /** Its worker's time out of touch until then. */
  awayMs: number;
  connections: number;
}

/** A job that is running goes to no second worker, unless the rules say that its lease may have ended. */
export function checkLeases(board: Board): void {
  const { stage, rules } = board;
  const { machine, world } = stage;
  /** The time for which each has been out of touch with a server that was running. */
  const awayMs = new Map<WorkerView, number>();
  /** By worker and message: the leases that no run has begun under. */
  const unused = new Map<string, Grant[]>();
  /** The leases that each run may have begun under, oldest first. */
  const grants = new Map<Run, Grant[]>();

  const servedMs = (fromMs: number, toMs: number): number =>
    machine.pauses.reduce(
      (left, pause) => left - Math.max(0, Math.min(toMs, pause.toMs) - Math.max(fromMs, pause.fromMs)),
      toMs - fromMs,
    );

  const mayHaveEnded = (worker: WorkerView, grant: Grant): boolean => {
    if (rules.leaseGraceMs === null) {
      const ended = worker.connections.slice(grant.connections - 1).some(({ sound }) => !sound);
      return ended || worker.failedSince(grant.atMs) || machine.startedMs > grant.atMs;
    }
    return (
      (awayMs.get(worker) ?? 0) - grant.awayMs + AWAY_MARGIN_MS >= rules.leaseGraceMs ||
      machine.crashesMs.some((atMs) => atMs >= grant.atMs && servedMs(grant.atMs, atMs) <= UNJOURNALED_MS) ||
      machine.flips.costRecord(grant.atMs, world.nowMs)
    );
  };

  board.onTick.push(() => {
    for (const worker of machine.running ? board.workers.values() : []) {
      if (!worker.inTouch) awayMs.set(worker, (awayMs.get(worker) ?? 0) + TICK_MS);
    }
  });

  board.onRun.push((run) => {
    const key = `${run.worker.name} ${run.seq}`;
    const earlier = board.runs.findLast(({ worker, seq }) => worker === run.worker && seq === run.seq);
    grants.set(run, unused.get(key) ?? grants.get(earlier!)!);
    unused.delete(key);
  });

  machine.probe.onRecord.push((record) => {
    if (record.kind === 'leased') world.count('work: lease journaled');
  });

  machine.probe.onLease.push((queue, seq, name) => {
    if (queue !== board.queue) return;
    const taker = board.workers.get(name)!;
    const key = `${name} ${seq}`;
    const grant = { atMs: world.nowMs, awayMs: awayMs.get(taker) ?? 0, connections: taker.connections.length };
    world.trace(`leased ${board.bodyOf(seq).id} to ${name}`);
    unused.set(key, [...(unused.get(key) ?? []), grant]);
    for (const run of board.runs) {
      if (!board.isRunOf(run, seq) || run.outcome) continue;
      if (run.worker === taker) world.count('work: copy of a running job');
      else if (!grants.get(run)!.some((held) => mayHaveEnded(run.worker, held)))
        stage.violate(`lease broken: ${run.id} went to ${name} while ${run.worker.name} ran it`);
    }
  });
}
