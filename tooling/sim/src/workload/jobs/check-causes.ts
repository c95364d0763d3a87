import { forEachInRanges } from '@millrace/base';
import type { Removed } from '@millrace/queue';
import { type Board, DEAD_QUEUE, QUEUE } from './board.ts';

/** A job leaves a queue only for a cause that came after it was stored, and is never in the queues twice. */
export function checkCauses(board: Board): void {
  const { stage, rules } = board;
  const { probe, flips } = stage.machine;
  const attempts = new Map<number, number>();

  const hasCause = (queue: string, { reason, by }: Removed, seq: number): boolean => {
    if (queue === DEAD_QUEUE) return reason === 'redriven' && board.redriving > 0;
    if (reason === 'max_deliveries') return (attempts.get(seq) ?? 0) >= (rules.maxDeliveries ?? Infinity);
    const succeeded = board.runs.filter((run) => board.isRunOf(run, seq) && run.outcome === 'succeeded');
    return reason === 'ack' && succeeded.some(({ worker }) => worker.name === by);
  };

  probe.onRecord.push((record) => {
    if (record.kind !== 'failed' && record.kind !== 'removed') return;
    const queue = [QUEUE, DEAD_QUEUE].find((name) => probe.queue(name)!.key === record.queue);
    if (!queue) return;
    forEachInRanges(record.ranges, (seq) => {
      if (record.kind === 'failed') attempts.set(seq, (attempts.get(seq) ?? 0) + 1);
      else if (!hasCause(queue, record, seq))
        stage.violate(`removed without cause: ${board.bodyOf(seq).id} left ${queue} by ${record.reason}`);
    });
  });

  board.onTick.push(() => {
    if (!stage.machine.running) return;
    const ids = [...board.members(), ...board.members(DEAD_QUEUE)].map((seq) => board.bodyOf(seq).id);
    const twice = ids.find((id, index) => ids.indexOf(id) < index && !flips.costMessage(id));
    if (twice) stage.violate(`stored twice: ${twice} is in ${QUEUE} or ${DEAD_QUEUE} under two numbers`);
  });
}
