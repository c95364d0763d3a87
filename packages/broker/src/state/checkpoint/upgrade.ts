import { unpack } from '@millrace/base';
import type { Owner } from '@millrace/catalog';
import { completeSettings } from '@millrace/catalog';
import { DigestLog, type SavedDigests } from '../messages/digest-log.ts';
import { digestOf } from '../messages/publish-ids.ts';
import type { JournalRecord, QueueDefinition } from '../records.ts';
import type { SavedState } from '../state.ts';

/** Gives a record of any format as this server would write it. `nextSeq` is the number of its batch's first message. */
export function upgradeRecord(record: JournalRecord, nextSeq: number): JournalRecord {
  if (record.kind !== 'define') return record;
  // Format 1 held only the settings that decide what enters a queue. The file supplies the rest as the server starts.
  const { definition, owner = 'file', at = nextSeq } = record;
  return { ...record, definition: upgradeDefinition(definition, record.owner), owner, at };
}

export function upgradeState(saved: SavedState): SavedState {
  const queues = saved.queues.map(({ definition, contents, owner, notBefore = 0, ...rest }) => ({
    ...rest,
    owner: owner ?? 'file',
    notBefore,
    definition: upgradeDefinition(definition, owner),
    contents,
  }));
  return { ...saved, queues, deleted: saved.deleted ?? [], idDigests: saved.idDigests ?? digestsOf(saved.publishIds) };
}

function digestsOf(pages: SavedState['publishIds']): SavedDigests {
  const log = new DigestLog();
  for (const page of pages) {
    for (const [name, seq, timeMs] of unpack(page) as [string, number, number][]) log.add(digestOf(name), seq, timeMs);
  }
  return log.save();
}

/** A queue's contents are worked out again at each start, so a corrected rule must not reach back to an old definition. */
function upgradeDefinition(definition: QueueDefinition, owner: Owner | undefined): QueueDefinition {
  return owner === undefined ? { ...completeSettings(definition), format: 1 } : completeSettings(definition);
}
