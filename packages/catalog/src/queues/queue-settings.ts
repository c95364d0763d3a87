import { DROP_REASONS, type DropReason, type MessageType } from '@millrace/base';
import { DAY_MS } from '../values/quantities.ts';
import { type QueueSpec, SETTING_ROWS, type SettingValues } from './setting-table.ts';

/** A queue, with every setting filled in. Plain data: `null` means none. */
export interface QueueSettings extends Omit<SettingValues, 'deadLetterTopic'> {
  name: string;
  messageType: MessageType;
  /** Each instance of a cluster has a copy of its own. */
  local: boolean;
  /** A file may set it, and `millrace check` shows it, but it has no effect. */
  deferredAckExpirationMs: number;
  /** From `deadLetterTopic`, and in a file from each pair of actions that stands for one. */
  deadLetters: DeadLetterSettings[];
}

export interface DeadLetterSettings {
  /** A journaled topic, or a queue over one. Neither a SOW topic nor a view. */
  topic: string;
  messageType: MessageType;
  /** An action's `Data`, with `{{AMPS_DATA}}`, `{{AMPS_REASON}}`, `{{AMPS_TOPIC}}` and `{{AMPS_BOOKMARK}}`. */
  template: string | null;
  reasons: readonly DropReason[];
}

const DEFERRED_ACK_EXPIRATION_MS = DAY_MS;

/** Fills in what is not given, with the defaults of a file or with those for code, which are safe for jobs. */
export function queueSettings(
  name: string,
  messageType: MessageType,
  given: Partial<SettingValues>,
  defaults: 'inFile' | 'inCode',
): QueueSettings {
  const values: Record<string, unknown> = { name, ...given };
  for (const [key, setting] of SETTING_ROWS) {
    if (values[key] !== undefined) continue;
    const cannotHave = setting.needsLeases && values.semantics === 'at-most-once';
    const fallback = (cannotHave ? undefined : setting[defaults]) ?? setting.inFile;
    values[key] = typeof fallback === 'function' ? fallback(values) : fallback;
  }
  const { deadLetterTopic: topic, ...rest } = values as SettingValues;
  const deadLetters = topic === null ? [] : [{ topic, messageType, template: null, reasons: DROP_REASONS }];
  return { name, messageType, local: false, ...rest, deferredAckExpirationMs: DEFERRED_ACK_EXPIRATION_MS, deadLetters };
}

/** The queue that is defined along with another, to hold its dead letters. */
export function deadLetterQueue({ topic, messageType }: DeadLetterSettings): QueueSettings {
  return queueSettings(topic, messageType, { maxDeliveries: null, deadLetterTopic: null }, 'inCode');
}

/** Settings that an earlier release stored, with those that it did not know switched off. */
export function completeSettings(stored: Pick<QueueSettings, 'name' | 'messageType'>): QueueSettings {
  return { ...queueSettings(stored.name, stored.messageType, {}, 'inFile'), ...stored };
}

export function settingValues(settings: QueueSettings): SettingValues {
  return { ...settings, deadLetterTopic: settings.deadLetters[0]?.topic ?? null };
}

/** The spec that would define this queue. */
export function toSpec(settings: QueueSettings): Required<QueueSpec> {
  const values = settingValues(settings);
  const entries = SETTING_ROWS.map(([key, { kind }]) => [key, values[key] === null ? null : kind.toSpec(values[key])]);
  return Object.fromEntries(entries);
}
