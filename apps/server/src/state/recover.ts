import type { Journal } from '@millrace/journal';
import { type Clock, unpack } from '@millrace/protocol';
import { decodeRecords, isDefinition } from './records.ts';
import { type SavedState, State } from './state.ts';

/** Rebuilds the state from the checkpoint and the batches after it. Also says where that checkpoint stands. */
export function recover(
  journal: Journal,
  clock: Clock,
  duplicateWindowMs: number,
): { state: State; checkpointed: number } {
  const checkpoint = journal.loadCheckpoint();
  const checkpointed = checkpoint?.position ?? journal.start;
  const state = new State(journal, clock, duplicateWindowMs, checkpoint && (unpack(checkpoint.payload) as SavedState));
  for (let batch = journal.read(checkpointed); batch; batch = journal.read(batch.end)) {
    for (const record of decodeRecords(batch.payload)) {
      if (isDefinition(record)) Array.from(state.define(record, batch.position, batch.firstSeq));
      else state.apply(record);
    }
  }
  return { state, checkpointed };
}
