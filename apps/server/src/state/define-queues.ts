import { isDeepStrictEqual } from 'node:util';
import { errorMessage, MillraceError, parseStartPoint, pushRange, type Ranges } from '@millrace/protocol';
import type { Now, Queue } from '@millrace/queue';
import type { QueueSettings } from '../config/settings.ts';
import type { Log } from '../log.ts';
import { type QueueDefinition, topicKey } from './records.ts';
import { resolveStartPoint } from './start-point.ts';
import type { State } from './state.ts';

const DROP_SLICE = 16_384;

export interface QueuePlan {
  key: string;
  settings: QueueSettings;
  /** For a LocalQueue in a cluster: whose copy it is. */
  instance?: string;
  /** The number of the first message that it covers. */
  from: number;
}

/**
 * Works out where each queue starts. It changes nothing, and may throw `bad_config`. In a cluster, `instances` begins
 * with this one, and each of them, like each that the journal knows, has its own copy of a LocalQueue.
 */
export function planQueues(
  state: State,
  queues: readonly QueueSettings[],
  instances: readonly string[] = [],
): QueuePlan[] {
  const known = Array.from(state.queues.values(), ({ definition }) => definition.instance ?? []).flat();
  const owners = instances.length === 0 ? [undefined] : [...new Set([...instances, ...known])];
  return queues.flatMap((settings) => {
    const plainKey = topicKey(settings.messageType, settings.name);
    // The copy that a single server had goes to the instance that it became.
    const heir = state.queues.get(plainKey)?.definition.instance ?? owners[0];
    return (settings.local ? owners : [undefined]).map((instance) => {
      const key = instance === undefined || instance === heir ? plainKey : `${JSON.stringify(instance)}@${plainKey}`;
      const stored = state.queues.get(key);
      const from = stored?.definition.recoveryPoint === settings.recoveryPoint ? stored.from : startOf(state, settings);
      return { key, settings, instance, from };
    });
  });
}

/** Brings the journal's queues into line with the configured ones. */
export function* defineQueues(state: State, planned: readonly QueuePlan[], now: Now, log: Log): Generator<void> {
  for (const { key, settings, instance, from } of planned) {
    const stored = state.queues.get(key);
    const definition = definitionOf(settings);
    if (instance !== undefined) Object.assign(definition, { instance, key });
    if (!stored || stored.retiredAt !== null || !isDeepStrictEqual(stored.definition, definition)) {
      const dropped = stored ? yield* dropBefore(stored.queue, from) : 0;
      if (dropped > 0) {
        log.warn(
          { queue: settings.name, dropped },
          `The new RecoveryPoint of queue "${settings.name}" leaves out ${dropped} waiting messages. ` +
            'While the journal keeps them, set it back to have them again.',
        );
      }
      yield* state.commitDefinition({ kind: 'define', definition, from });
    }
    state.engine.setRules(state.queues.get(key)!.queue, settings, now);
  }

  const configured = new Set(planned.map(({ key }) => key));
  for (const [key, { definition, retiredAt, queue }] of state.queues) {
    queue.dormant = !configured.has(key);
    if (!queue.dormant) continue;
    if (retiredAt === null) state.commit({ kind: 'retire', queue: key, at: state.nextSeq });
    const waiting = queue.contents.members.size;
    if (waiting === 0) continue;
    log.warn(
      { queue: definition.name, waiting },
      `Queue "${definition.name}" (${definition.messageType}) is not in the configuration but has ${waiting} ` +
        'waiting messages. They are kept: configure it again to consume them.',
    );
  }
}

function definitionOf(settings: QueueSettings): QueueDefinition {
  const { name, messageType, recoveryPoint, filter, expirationMs, expirationModel } = settings;
  const { priority, barrierExpression, orderingKey } = settings;
  const underlyingTopic = { ...settings.underlyingTopic };
  return {
    name,
    messageType,
    underlyingTopic,
    recoveryPoint,
    filter,
    expirationMs,
    expirationModel,
    priority,
    barrierExpression,
    orderingKey,
  };
}

function startOf(state: State, { name, recoveryPoint }: QueueSettings): number {
  if (recoveryPoint === 'epoch') return 1;
  if (recoveryPoint === 'now') return state.nextSeq;
  try {
    const point = parseStartPoint(recoveryPoint);
    return point.kind === 'start' ? 1 : resolveStartPoint(state, point);
  } catch (cause) {
    throw new MillraceError('bad_config', `The RecoveryPoint of queue "${name}": ${errorMessage(cause)}`, { cause });
  }
}

function* dropBefore(queue: Queue, from: number): Generator<void, number> {
  const { members } = queue.contents;
  const sizeBefore = members.size;
  while (members.first() < from) {
    const ranges: Ranges = [];
    for (let seq = members.first(), n = 0; seq < from && n < DROP_SLICE; seq = members.next(seq + 1), n++) {
      pushRange(ranges, seq);
    }
    queue.remove(ranges, 'recovery_point');
    yield;
  }
  return sizeBefore - members.size;
}
