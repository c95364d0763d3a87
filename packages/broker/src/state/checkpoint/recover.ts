import { type Log, MillraceError, unpack } from '@millrace/base';
import type { Journal } from '@millrace/journal';
import { decodeRecords, type JournalRecord } from '../records.ts';
import { type SavedState, State, type StateOptions } from '../state.ts';
import { upgradeRecord, upgradeState } from './upgrade.ts';

interface Base {
  position: number;
  saved?: SavedState;
}

/** Rebuilds the state from the checkpoint and the batches after it. Also says where that checkpoint stands. */
export function recover(journal: Journal, options: StateOptions, log: Log): { state: State; checkpointed: number } {
  const checkpoint = journal.loadCheckpoint();
  const base: Base = checkpoint
    ? { position: checkpoint.position, saved: upgradeState(unpack(checkpoint.payload) as SavedState) }
    : findSnapshot(journal, log);
  const state = restore(journal, options, base);
  for (const [record, batch] of recordsFrom(journal, base.position)) {
    for (const _ of state.apply(upgradeRecord(record, batch.firstSeq), batch));
  }
  // Nobody is there to be told of what recovery has gone through, and what it has counted is history.
  state.engine.losses.length = 0;
  for (const { queue } of state.queues.values()) queue.totals.enqueued = 0;
  return { state, checkpointed: checkpoint?.position ?? journal.start };
}

/** SOW topics read their records as they load, and may meet the work of a repair that the saved state does not know of. */
function restore(journal: Journal, options: StateOptions, { position, saved }: Base): State {
  try {
    return new State(journal, options, saved);
  } catch (error) {
    const spans: number[] = [];
    for (const [record] of recordsFrom(journal, position)) if (record.kind === 'lost') spans.push(...record.spans);
    if (spans.length === 0) throw error;
    return new State(journal, options, saved, spans);
  }
}

/** With its start gone, a journal is read from the last state that retention wrote into it. */
function findSnapshot(journal: Journal, log: Log): Base {
  if (journal.start === 0) return { position: 0 };
  let base: Base | undefined;
  let repaired = false;
  for (const [record, { position }] of recordsFrom(journal, journal.start)) {
    if (record.kind === 'snapshot' && (record.position ?? position) >= journal.start) {
      base = { position: record.position ?? position, saved: upgradeState(record.state as SavedState) };
    }
    repaired ||= record.kind === 'lost';
  }
  if (base) return { ...base, position: batchFrom(journal, base.position) };
  if (!repaired) {
    throw new MillraceError(
      'journal_damaged',
      'The oldest segments of the journal are missing, and retention did not remove them. Put them back, or restore a backup.',
    );
  }
  log.error(
    'The checkpoint and the copy of the state in the journal are both lost. Queues and SOW topics start again from the ' +
      'history that is left, and messages older than that are gone.',
  );
  return { position: journal.start };
}

/** The position of the first batch at or after `position`, which a repair's filler may now span. */
function batchFrom(journal: Journal, position: number): number {
  let at = journal.start;
  while (at < position) at = journal.read(at)!.end;
  return at;
}

function* recordsFrom(journal: Journal, position: number) {
  for (let batch = journal.read(position); batch; batch = journal.read(batch.end)) {
    for (const record of decodeRecords(batch.payload)) yield [record, batch] as [JournalRecord, typeof batch];
  }
}
