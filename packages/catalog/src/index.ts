export { Catalog, type CatalogQueue, catalogQueue, type Owner } from './catalog.ts';
export type {
  BrokerSettings,
  GrantSettings,
  JournalSettings,
  SowTopicSettings,
  UserSettings,
  ViewSettings,
} from './definitions.ts';
export { checkDeadLetters, checkLinks, checkTarget, describeDestination } from './queues/check-links.ts';
export { badDefinition, checkCombinations, type Label, missingTarget } from './queues/check-settings.ts';
export {
  completeSettings,
  type DeadLetterSettings,
  type QueueSettings,
  queueSettings,
  settingValues,
  toSpec,
} from './queues/queue-settings.ts';
export { readSpec } from './queues/read-spec.ts';
export {
  QUEUE_SETTINGS,
  type QueueSpec,
  RESULT_RETENTION_MS,
  SETTING_ROWS,
  type Setting,
  type SettingName,
  type SettingValues,
} from './queues/setting-table.ts';
export { type Firings, firingsOf, type Passed } from './schedules/firings.ts';
export { badSchedule, type MissedRule, readTiming, sameTimes, type Timing } from './schedules/timing.ts';
export { familyMatcher, type TopicFamily, type TopicPattern, topicMatcher, topicPattern } from './topic-pattern.ts';
export { expression, filterExpression } from './values/expressions.ts';
export { describePattern, INTERVAL } from './values/kinds.ts';
export { isPasswordHash, PASSWORD_HASH } from './values/password-hash.ts';
export { count, countUpTo, formatInterval, formatSize, interval, size } from './values/quantities.ts';
export { ValueError } from './values/value-error.ts';
export {
  deadLetterTopic,
  keyword,
  nameOrRegex,
  type Parser,
  plainText,
  topicName,
  trueOrFalse,
} from './values/values.ts';
