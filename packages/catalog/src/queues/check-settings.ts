import { type MessageType, MillraceError } from '@millrace/base';
import { usesPaths } from '@millrace/expression';
import type { TopicPattern } from '../topic-pattern.ts';
import { formatInterval } from '../values/quantities.ts';
import { SETTING_ROWS, type SettingName, type SettingValues } from './setting-table.ts';

/** Something wrong with one setting of a queue. */
export interface SettingProblem {
  setting: string;
  message: string;
  fix: string;
}

/** How a message names a setting: as an element, or as a field of a spec. */
export type Label = (setting: SettingName) => string;

/** Checks the settings that cannot go together. One that is absent or `null` is off. */
export function checkCombinations(
  values: Partial<SettingValues>,
  messageType: MessageType | undefined,
  label: Label,
): SettingProblem[] {
  const problems: SettingProblem[] = [];
  const add = (setting: SettingName, message: string, fix: string): void =>
    void problems.push({ setting, message, fix });
  const { fairnessModel, retryDelayMs, maxRetryDelayMs } = values;
  const atMostOnce = values.semantics === 'at-most-once';
  if (atMostOnce && fairnessModel && fairnessModel !== 'round-robin') {
    const fix = `Write round-robin, remove ${label('fairnessModel')}, or make the queue at-least-once.`;
    add('fairnessModel', `An at-most-once queue cannot be ${fairnessModel}.`, fix);
  }
  for (const [key, { needsLeases, readsBody }] of SETTING_ROWS) {
    if (values[key] === undefined || values[key] === null) continue;
    if (atMostOnce && needsLeases) {
      const message = `A message has left an at-most-once queue when it is sent, so ${needsLeases}.`;
      add(key, message, `Remove ${label(key)}, or make the queue at-least-once.`);
    }
    if (readsBody && messageType === 'binary' && usesPaths(values[key] as string)) {
      add(
        key,
        `A binary message has no fields, so every path in this ${key === 'filter' ? 'filter' : 'expression'} would be NULL.`,
        'Use only HEADER(), TOPIC_NAME() and MESSAGE_SIZE(), or give the queue a message type that has fields.',
      );
    }
  }
  for (const key of ['priority', 'fairnessKey'] as const) {
    if (!values[key] || !values.barrierExpression) continue;
    add(
      'barrierExpression',
      `A barrier divides earlier messages from later ones, but ${label(key)} lets later ones go first.`,
      `Remove ${label(key)} or ${label('barrierExpression')}.`,
    );
  }
  for (const key of ['maxBacklogPerKey', 'ratePerKey'] as const) {
    if (!values[key] || values.fairnessKey) continue;
    const fix = `Add ${label('fairnessKey')}, such as /tenant, or remove ${label(key)}.`;
    add(key, `There is no ${label('fairnessKey')} for it to limit.`, fix);
  }
  const first = label('retryDelayMs');
  if (maxRetryDelayMs && !retryDelayMs) {
    const fix = `Add ${first} for the first delay, or remove ${label('maxRetryDelayMs')}.`;
    add('maxRetryDelayMs', `There is no ${first} for it to limit.`, fix);
  } else if (maxRetryDelayMs && maxRetryDelayMs < retryDelayMs!) {
    const message = `It is below the first delay, the ${first} of ${formatInterval(retryDelayMs!)}.`;
    add('maxRetryDelayMs', message, `Raise it, or lower ${first}.`);
  }
  return problems;
}

export function missingTarget({ text }: TopicPattern, label: Label): SettingProblem {
  return {
    setting: 'underlyingTopic',
    message: `${text} is a regex, so a publish to the queue has no one topic to go to.`,
    fix: `Add ${label('defaultPublishTarget')} with a journaled topic or a view that the regex matches.`,
  };
}

export const specLabel: Label = (setting) => setting;

export function badDefinition(name: string, problems: readonly SettingProblem[]): MillraceError {
  const lines = problems.map(({ setting, message, fix }) => `${setting}: ${message} ${fix}`.trim());
  const text = lines.length === 1 ? ` ${lines[0]}` : lines.map((line) => `\n  ${line}`).join('');
  return new MillraceError('bad_config', `Queue ${JSON.stringify(name)} cannot be defined.${text}`);
}
