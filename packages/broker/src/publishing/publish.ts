import { MillraceError, nameLimit } from '@millrace/base';
import type { MessageOptions, Messages, Publish, Published } from '@millrace/protocol';
import type { Permit } from '../access/access.ts';
import type { Caller } from '../access/caller.ts';
import type { Topic } from '../definitions/topics.ts';
import type { Needs } from '../parts.ts';
import { Run, weigh } from '../state/messages/run.ts';
import type { MessagesRecord, StoredOptions } from '../state/records.ts';
import type { ParsedRow } from '../state/stored-topic.ts';
import { announce } from './announce.ts';
import { FlowLinks } from './flow-links.ts';
import { judge, needsJudging, type Verdict } from './judge.ts';

export type PublishNeeds = Needs<
  'state' | 'topics' | 'tables' | 'listeners' | 'unheard' | 'clock' | 'limits' | 'checkRoom'
>;

interface Examined {
  topic: Topic;
  record: MessagesRecord;
  /** There is none where no message needs a look of its own. */
  verdict: Verdict | undefined;
}

/** Stores messages if their topic is journaled, and hands them to its queues, its SOW and its listeners. */
export function publish(needs: PublishNeeds, messages: Publish, { caller }: { caller: Caller }): Published {
  const permit = requireWrite(needs, caller, messages);
  checkStorage(needs, caller, messages);
  if (messages.options?.some((options) => options?.after)) {
    throw new MillraceError('bad_request', 'Only the messages of a commit or an ack can have "after".');
  }
  const examined = examine(needs, caller, permit, messages, needs.clock.wallMs(), messages.delta === true);
  return publishChecked(needs, caller, examined);
}

/** Publishes to several topics, or throws before the first effect if any message would be refused. */
export function publishAll(
  needs: PublishNeeds,
  caller: Caller,
  all: readonly Messages[],
): Pick<Published, 'unheard' | 'published'> {
  const timeMs = needs.clock.wallMs();
  const examineOne = (messages: Messages): Examined =>
    examine(needs, caller, requireWrite(needs, caller, messages), messages, timeMs, false);
  for (const messages of all) {
    const refusal = examineOne(messages).verdict?.refused[0];
    checkStorage(needs, caller, messages);
    if (refusal) throw new MillraceError(refusal.code, refusal.message);
  }
  const links = FlowLinks.of(needs, caller, all, timeMs);
  const published = all.map((messages) => {
    // Each is examined again, since an earlier one may have had the same id or SOW key.
    const examined = examineOne(messages);
    if (links) examined.record.options = links.link(examined.record, examined.verdict?.accepted, needs.state.nextSeq);
    return publishChecked(needs, caller, examined);
  });
  const unheard = published.flatMap((each) => each.unheard ?? []);
  return { unheard: unheard.length > 0 ? unheard : undefined, published };
}

function publishChecked(needs: PublishNeeds, caller: Caller, examined: Examined): Published {
  const { topic, record, verdict } = examined;
  const published = carryOut(needs, examined);
  if (topic.missedQueue !== undefined) needs.unheard.noteMissed(caller, topic.target, topic.missedQueue);
  if (topic.stored || topic.sow || needs.listeners.find(record.type, record.topic).length > 0) return published;
  const count = verdict?.accepted.length ?? record.sizes.length;
  if (count > 0) published.unheard = [needs.unheard.note(caller, topic.name, count)];
  return published;
}

function carryOut(needs: PublishNeeds, { topic, record, verdict }: Examined): Published {
  if (!verdict) return bookmarks(needs, announce(needs, record, topic.journaled));

  const { accepted, refused, duplicates } = verdict;
  const run = accepted.length > 0 ? storeAccepted(needs, topic, record, accepted) : undefined;
  const repeats = duplicates.map(({ index, seq, offset }) => ({
    index,
    bookmark: needs.state.epochs.bookmarkOf(seq ?? run!.first + offset!),
  }));
  return {
    ...(run && bookmarks(needs, run)),
    refused: refused.length > 0 ? refused : undefined,
    duplicates: repeats.length > 0 ? repeats : undefined,
  };
}

/** It comes before any other check, whose refusal would tell a stranger how the topic is configured. */
function requireWrite({ topics }: PublishNeeds, caller: Caller, { topic, queuesOnly }: Messages): Permit {
  const permit = caller.access.require('write', caller.type, topic);
  if (queuesOnly) topics.queue(caller, topic);
  return permit;
}

function checkStorage(needs: PublishNeeds, caller: Caller, messages: Messages): void {
  const { stored, view, sow, name, target } = needs.topics.get(caller.type, messages.topic);
  if (stored && messages.options) checkIdRoom(needs, messages.options);
  if (stored) return void needs.checkRoom(weigh(messages));
  const isUnheard = messages.mustReach && !sow && needs.listeners.find(caller.type, target).length === 0;
  if (view || !(isUnheard || caller.requireJournaled)) return;
  const nearest = needs.unheard.nearestQueue(caller, name);
  const hint = nearest === undefined ? '' : ` The nearest queue is ${JSON.stringify(nearest)}.`;
  if (isUnheard) {
    const message = `${JSON.stringify(name)} is not a queue, and the message was neither stored nor heard.${hint}`;
    throw new MillraceError('not_a_queue', message);
  }
  throw new MillraceError(
    'not_journaled',
    `${JSON.stringify(name)} is neither a queue nor a journaled topic, so the message would not be stored, and this ` +
      `client requires that.${hint}`,
  );
}

/** To forget an id early would let its repeat through. One request may pass the limit, so that it is stored whole. */
function checkIdRoom(
  { state: { publishIds }, limits, clock }: PublishNeeds,
  options: NonNullable<Messages['options']>,
): void {
  if (publishIds.size < limits.publishIds || options.every((each) => each?.id === undefined)) return;
  publishIds.forgetOld(clock.wallMs());
  if (publishIds.size < limits.publishIds) return;
  throw new MillraceError(
    'limit_exceeded',
    `The publish ids of the last ${publishIds.windowMs} ms are at ${nameLimit(limits, 'publishIds')}. Try again later, ` +
      'raise that limit, or shorten <DuplicateWindow>.',
  );
}

function examine(
  needs: PublishNeeds,
  caller: Caller,
  permit: Permit,
  messages: Messages,
  timeMs: number,
  delta: boolean,
): Examined {
  const topic = needs.topics.get(caller.type, messages.topic);
  if (topic.view) {
    const message = `"${topic.target}" is a view, which is computed. Publish to a topic that it reads.`;
    throw new MillraceError('read_only', message);
  }
  const { type } = caller;
  const { sizes, bodies } = messages;
  const { user } = caller.access;
  const options =
    user === '' ? messages.options : messages.options?.map((given) => given && signed(given, user, permit));
  const record: MessagesRecord = {
    kind: 'messages',
    topic: topic.target,
    type,
    first: 0,
    timeMs,
    sizes,
    bodies,
    options,
  };
  const plain = !topic.sow && !permit && !options?.some(needsJudging);
  return { topic, record, verdict: plain ? undefined : judge(needs, caller, topic, new Run(record), delta) };
}

/** A user whose grant has a filter replaces only their own messages, since others' may lie outside it. */
function signed(options: MessageOptions, user: string, permit: Permit): StoredOptions {
  const { keepResult, replaceKey } = options;
  const owned =
    permit && replaceKey !== undefined ? { ...options, replaceKey: JSON.stringify([user, replaceKey]) } : options;
  return keepResult ? { ...owned, user } : owned;
}

/** What is journaled for a SOW topic is each record as it is kept: merged, preprocessed and stamped with its expiration. */
function storeAccepted(needs: PublishNeeds, topic: Topic, given: MessagesRecord, accepted: Verdict['accepted']): Run {
  const { sow, journaled } = topic;
  const source = new Run(given);
  const stamp = typeof sow?.settings.expiration === 'number' ? { expirationMs: sow.settings.expiration } : undefined;
  const bodies = accepted.map(({ index, subject }) => subject?.bytes ?? source.slice(index));
  const record: MessagesRecord = {
    ...given,
    sizes: bodies.map((body) => body.length),
    bodies: Buffer.concat(bodies),
    options: (stamp ?? given.options) && accepted.map(({ index }) => ({ ...stamp, ...source.optionsOf(index) })),
    hidden: journaled ? undefined : true,
  };
  return announce(needs, record, topic.stored, sow && (accepted as ParsedRow[]));
}

function bookmarks({ state }: PublishNeeds, { first, hidden }: Run): Published {
  return first === 0 || hidden ? {} : { epoch: state.epochs.epochOf(first), first };
}
