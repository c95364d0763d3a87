import { type Limits, MillraceError, nameLimit } from '@millrace/base';
import type { Subject } from '@millrace/expression';
import type { MessageOptions, Published } from '@millrace/protocol';
import type { Caller } from '../access/caller.ts';
import type { Topic } from '../definitions/topics.ts';
import type { Needs } from '../parts.ts';
import type { Run } from '../state/messages/run.ts';
import { requireAcks } from './require-acks.ts';

/** What becomes of each message of a publish. Working it out changes nothing. */
export interface Verdict {
  /** With a key and a subject in a SOW topic: the record as the topic will keep it. */
  accepted: { index: number; key?: string; subject?: Subject }[];
  refused: NonNullable<Published['refused']>;
  /** `seq` is the first message with the id. Where that is in this publish, `offset` is its place among the accepted. */
  duplicates: { index: number; seq?: number; offset?: number }[];
}

export function judge(
  needs: Needs<'state' | 'topics' | 'limits'>,
  caller: Caller,
  { name, sow, journaled }: Topic,
  run: Run,
  delta: boolean,
): Verdict {
  const { state, limits } = needs;
  const { access } = caller;
  const verdict: Verdict = { accepted: [], refused: [], duplicates: [] };
  const pending = new Map<string, Subject>();
  const offsets = new Map<string | undefined, number>();
  for (let index = 0; index < run.end; index++) {
    const { id, delayMs, replaceKey, sowKey, after, keepResult } = run.optionsOf(index) ?? {};
    try {
      if (!journaled && (id !== undefined || delayMs)) {
        const message = `"${run.topic}" is not journaled, so it cannot honour an id or a delay. List it in <TransactionLog>.`;
        throw new MillraceError('not_journaled', message);
      }
      if (!journaled && (replaceKey !== undefined || after?.length)) {
        const message = `"${run.topic}" is neither a queue nor a journaled topic, so it cannot honour "replaceKey" or "after".`;
        throw new MillraceError('not_journaled', message);
      }
      if (!sow && sowKey !== undefined) {
        const message = `"${run.topic}" is not a SOW topic, so it cannot honour "sowKey". Define it in <SOW> as a <Topic> with no <Key>.`;
        throw new MillraceError('bad_message', message);
      }
      if (keepResult) requireAcks(needs, caller, name, 'keep a result');
      // A topic with no SOW has no record to merge into, so there a delta is a publish.
      const prepared = sow?.stored.table.prepare(recordOf(run, index, limits), delta, pending, sowKey);
      if (!access.allows('write', name, prepared?.subject ?? run.subject(index), run.timeMs)) {
        throw access.refusal(`write this message to ${JSON.stringify(name)}, as it does not match the grant's filter`);
      }
      const seq = id === undefined ? undefined : state.publishIds.find(run.type, run.topic, id, run.timeMs);
      if (seq !== undefined || offsets.has(id)) {
        verdict.duplicates.push({ index, seq, offset: offsets.get(id) });
        continue;
      }
      if (prepared && prepared.subject.bytes.length > limits.messageBytes) {
        throw new MillraceError(
          'limit_exceeded',
          `The merged record is larger than ${nameLimit(limits, 'messageBytes')}.`,
        );
      }
      if (prepared && delta) pending.set(prepared.key, prepared.subject);
      if (id !== undefined) offsets.set(id, verdict.accepted.length);
      verdict.accepted.push({ index, ...prepared });
    } catch (error) {
      if (!(error instanceof MillraceError)) throw error;
      verdict.refused.push({ index, code: error.code, message: error.message });
    }
  }
  return verdict;
}

function recordOf(run: Run, index: number, limits: Limits): Subject {
  const subject = run.ownedSubject(index, limits.bodyDepth);
  if (run.type === 'binary' || subject.document) return subject;
  const message = `The body is not well-formed ${run.type}, or is nested deeper than ${nameLimit(limits, 'bodyDepth')}, so SOW topic "${run.topic}" cannot read it.`;
  throw new MillraceError('bad_message', message);
}

/** Whether a message with these options needs a look of its own. */
export function needsJudging(options: MessageOptions | null): boolean {
  if (!options) return false;
  return (
    (options.id ?? options.replaceKey ?? options.sowKey ?? options.after) !== undefined ||
    Boolean(options.delayMs || options.keepResult)
  );
}
