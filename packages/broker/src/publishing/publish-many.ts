import { type CommandOf, checkTopicLimits, type Publish, type Published } from '@millrace/protocol';
import type { Caller } from '../access/caller.ts';
import { isRefusal } from '../refusal.ts';
import { type PublishNeeds, publish } from './publish.ts';

/** Publishes to each topic in turn, in one journal batch. A refusal costs only that topic's messages. */
export function publishMany(
  needs: PublishNeeds,
  request: CommandOf<'publishMany'>,
  from: { caller: Caller },
): Published {
  const { id, topics, counts, delta, queuesOnly } = request;
  const firsts: number[] = [];
  const all: Published = { firsts };
  const add = <Key extends 'refused' | 'duplicates' | 'unheard'>(
    key: Key,
    item: NonNullable<Published[Key]>[number],
  ): void => {
    all[key] ??= [];
    all[key].push(item as never);
  };

  for (let part = 0, start = 0, offset = 0; part < topics.length; start += counts[part++]!) {
    const sizes = request.sizes.slice(start, start + counts[part]!);
    const options = request.options?.slice(start, start + sizes.length);
    const bodies = request.bodies.subarray(offset, offset + sizes.reduce((sum, size) => sum + size));
    offset += bodies.length;
    const messages: Publish = {
      op: 'publish',
      id,
      topic: topics[part]!,
      sizes,
      bodies,
      delta,
      queuesOnly,
      options: options?.some(Boolean) ? options : undefined,
    };
    let published: Published;
    try {
      checkTopicLimits(messages, needs.limits);
      published = publish(needs, messages, from);
    } catch (error) {
      if (!isRefusal(error)) throw error;
      published = { refused: sizes.map((_, index) => ({ index, code: error.code, message: error.message })) };
    }
    const { epoch, first = 0, refused, duplicates, unheard } = published;
    firsts.push(first);
    if (epoch !== undefined) all.epoch = epoch;
    if (refused) for (const each of refused) add('refused', { ...each, index: start + each.index });
    if (duplicates) for (const each of duplicates) add('duplicates', { ...each, index: start + each.index });
    if (unheard) for (const each of unheard) add('unheard', each);
  }
  return all;
}
