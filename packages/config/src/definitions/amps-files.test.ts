import { expect, test } from 'vitest';
import {
  config,
  fields,
  journaled,
  load,
  over,
  queue,
  refusals,
  sowTopic,
  tag,
  typed,
  view,
} from '../testing/config-files.ts';

const withQueue = (...extra) => config(journaled('Q'), queue('Q', ...extra));
const warnings = (xml) => load(xml).notices.filter((notice) => notice.includes('Warning'));

test.each([
  ['MaxBacklog', '10k', { maxBacklog: 10_000 }, 0],
  ['MaxPerSubscriptionBacklog', '1.1K', { maxPerSubscriptionBacklog: 1100 }, 0],
  ['MaxBacklog', '2M', { maxBacklog: 2_000_000 }, 0],
  ['MaxBacklog', 'unlimited', { maxBacklog: null }, 0],
  ['LeasePeriod', 'infinite', { leaseMs: null }, 0],
  ['MaxDeliveries', '0', { maxDeliveries: null }, 1],
  ['MaxCancels', '0', { maxCancels: null }, 1],
  ['FileBackedMetadata', 'enabled', {}, 1],
  ['DeferredAckExpiration', '1h', {}, 1],
])('a queue takes %s %s, with a notice if it does nothing', (element, text, expected, noticeCount) => {
  const { queues, notices } = load(withQueue(tag(element, text)));
  expect(queues).toMatchObject([expected]);
  expect(notices).toHaveLength(noticeCount);
});

test.each(['1.0001k', '10kb', '0', '3000M'])('MaxBacklog %s is refused', (text) => {
  expect(refusals(withQueue(tag('MaxBacklog', text)))).toHaveLength(1);
});

test('AMPS_VERSION has a value unless the environment gives one', () => {
  const xml = config(tag('Name', `v\${AMPS_VERSION}`));
  expect(load(xml)).toMatchObject({ name: 'v5.3', notices: [expect.stringContaining('AMPS_VERSION')] });
  expect(load(xml, {}, { AMPS_VERSION: '9' })).toMatchObject({ name: 'v9', notices: [] });
});

test("a SOW topic and a view take AMPS's hints, synonyms and sizes", () => {
  const sizes = tag('InitialSlabCount', '4') + tag('ExpectedKeyCountHint', '1M');
  const extra = [tag('Duration', 'transient'), fields('Preprocessing', '/a AS /b HINT OPTIONAL'), sizes];
  const settings = load(config(sowTopic('T', ...extra), view('V', 'T', sizes, tag('JoinNullEquivalency', 'false'))));
  expect(settings.sowTopics).toMatchObject([{ durability: 'transient' }]);
  expect(settings.notices).toHaveLength(2);
});

test('a Pattern must compile, and no view may read it', () => {
  expect(refusals(config(sowTopic('T', tag('Pattern', '(a'))))).toEqual([expect.stringMatching(/Pattern: .*RE2/)]);
  expect(refusals(config(sowTopic('T', tag('Pattern', 'a')), view('V', 'T')))).toEqual([
    expect.stringMatching(/has a <Pattern>/),
  ]);
});

test('a binary SOW topic is valid only without a Key', () => {
  const binary = (...extra) => config(tag('SOW', tag('Topic', typed('T', 'binary'), ...extra)));
  expect(load(binary()).sowTopics).toMatchObject([{ keys: [] }]);
  expect(refusals(binary(tag('Key', '/id')))).toEqual([expect.stringMatching(/sowKey/)]);
});

test.each([
  ['^ORDERS$|^RISK$', 'RISK', ['ORDERS']],
  ['^(ORDERS|RISK|a\\.b)$', 'RISK', ['ORDERS', 'a.b']],
  ['^ORDERS_.*|^RISK', 'RISK', ['ORDERS_']],
  ['^RI', 'RISK', []],
  ['^ORDERS$|^RISK$', '.*', []],
  ['^R[A-Z]+$', 'RISK', []],
])('a queue over %s, with %s journaled, is warned of %j', (regex, journal, topics) => {
  const found = warnings(config(journaled(journal), queue('Q', over(regex, 'RISK'))));
  expect(found.map((notice) => /matches (\S+), which is not journaled/.exec(notice)[1])).toEqual(topics);
});

test('a transient topic that AMPS would fill from the journal draws a warning', () => {
  const xml = (...extra) => config(journaled('T'), sowTopic('T', tag('Durability', 'transient'), ...extra));
  expect(warnings(xml())).toEqual([expect.stringContaining('starts empty')]);
  expect(load(xml(tag('RecoveryPoint', 'now'))).notices).toEqual([]);
});

test('an action that removes journals gives the Retention to add, and sets none', () => {
  const step = tag('Do', tag('Module', 'amps-action-do-remove-journal'), tag('Options', tag('Age', '72h')));
  const action = tag('Actions', tag('Action', step));
  expect(load(config(action)).journal.retentionMs).toBeNull();
  expect(warnings(config(action))).toEqual([expect.stringMatching(/without limit.*<Retention>3d<\/Retention>/)]);
  expect(warnings(config(action, tag('TransactionLog', tag('Retention', '1d'))))).toEqual([]);
});
