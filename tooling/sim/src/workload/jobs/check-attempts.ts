import { forEachInRanges } from '@millrace/base';
import type { Failed } from '@millrace/queue';
import type { Board } from './board.ts';

/** A delayed frame takes this long to arrive once a stall is over. */
const CATCH_UP_MS = 50;

/** Each attempt that is charged has a fault of the job, its worker or its link behind it. */
export function checkAttempts(board: Board): void {
  const { machine, world } = board.stage;
  /** Counted for each run of the server, since a crash may undo a cancel, which is then sent again. */
  const cancels = new Map<string, number>();
  const leasesMs = new Map<string, number[]>();
  machine.probe.onLease.push((queue, seq, by) => {
    if (queue === board.queue) leasesMs.set(`${by} ${seq}`, [world.nowMs, ...(leasesMs.get(`${by} ${seq}`) ?? [])]);
  });

  const isDeserved = ({ reason, by }: Failed, seq: number): boolean => {
    const worker = board.workers.get(by)!;
    if (reason !== 'cancel') {
      // The round in which a lease expires may lease the message again before the expiry is written.
      const leasedMs = leasesMs.get(`${by} ${seq}`)?.find((atMs) => reason !== 'lease_expired' || atMs < world.nowMs);
      const sinceMs = Math.max(leasedMs ?? 0, machine.startedMs);
      return worker.failedSince(sinceMs - CATCH_UP_MS);
    }
    const key = `${machine.startedMs} ${by} ${seq}`;
    cancels.set(key, (cancels.get(key) ?? 0) + 1);
    const failures = board.runs.filter(
      (run) => board.isRunOf(run, seq) && run.worker === worker && run.outcome === 'failed',
    );
    return cancels.get(key)! <= failures.length;
  };

  machine.probe.onRecord.push((record) => {
    if (record.kind !== 'failed' || record.queue !== board.queue.key) return;
    forEachInRanges(record.ranges, (seq) => {
      const charge = `${board.bodyOf(seq).id} for ${record.reason} in ${record.by}`;
      world.count(record.suspect ? 'work: suspect made' : 'work: attempt charged', charge);
      if (!isDeserved(record, seq)) board.stage.violate(`wrongly charged: ${charge}`);
    });
  });
}
