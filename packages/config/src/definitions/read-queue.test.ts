import { expect, test } from 'vitest';
import { config, journaled, load, over, queue, refusals, tag, typed } from '../testing/config-files.ts';

const withQueue = (...extra) => config(journaled('.*'), queue('Q', ...extra));

test('a queue with only a name and a type takes the defaults', () => {
  expect(load(withQueue()).queues).toEqual([
    {
      name: 'Q',
      messageType: 'json',
      local: false,
      underlyingTopic: { text: 'Q', regex: false },
      defaultPublishTarget: 'Q',
      semantics: 'at-least-once',
      leaseMs: null,
      leaseGraceMs: null,
      maxBacklog: null,
      maxPerSubscriptionBacklog: 1,
      fairnessModel: 'proportional',
      leasing: 'sublet',
      expirationMs: null,
      filter: null,
      recoveryPoint: 'epoch',
      deferredAckExpirationMs: 86_400_000,
      expirationModel: 'default',
      maxDeliveries: null,
      maxCancels: null,
      retryDelayMs: null,
      maxRetryDelayMs: null,
      priority: null,
      barrierExpression: null,
      orderingKey: null,
      rate: null,
      fairnessKey: null,
      maxBacklogPerKey: null,
      ratePerKey: null,
      resultRetentionMs: 86_400_000,
      deadLetters: [],
    },
  ]);
});

test.each([
  ['Semantics', 'At-Most-Once', { semantics: 'at-most-once', fairnessModel: 'round-robin' }],
  ['UnderlyingTopic', 'a.b', { underlyingTopic: { text: 'a.b', regex: false }, defaultPublishTarget: 'a.b' }],
  ['LeasePeriod', '2.007S', { leaseMs: 2007 }],
  ['LeasePeriod', '5ns', { leaseMs: 1 }],
  ['LeasePeriod', '2000us', { leaseMs: 2 }],
  ['Expiration', '2 w', { expirationMs: 1_209_600_000 }],
  ['DeferredAckExpiration', '5M', { deferredAckExpirationMs: 300_000 }],
  ['MaxBacklog', '010', { maxBacklog: 10 }],
  ['MaxPerSubscriptionBacklog', '7', { maxPerSubscriptionBacklog: 7 }],
  ['FairnessModel', 'FAST', { fairnessModel: 'fast' }],
  ['Filter', '/qty &lt; 5', { filter: '/qty < 5' }],
  ['ExpirationModel', 'Latest', { expirationModel: 'latest' }],
  ['MaxDeliveries', '3', { maxDeliveries: 3 }],
  ['MaxCancels', '2', { maxCancels: 2 }],
  ['LeaseGrace', '10s', { leaseGraceMs: 10_000 }],
  ['RetryDelay', '2s', { retryDelayMs: 2000, maxRetryDelayMs: null }],
  ['BarrierExpression', '/end = 1', { barrierExpression: '/end = 1' }],
  ['leasing', 'strict', { leasing: 'strict' }],
  ['RecoveryPoint', 'Creation', { recoveryPoint: 'now' }],
  ['RecoveryPoint', '0', { recoveryPoint: 'epoch' }],
  ['RecoveryPoint', '12|34|', { recoveryPoint: '12|34|' }],
  ['RecoveryPoint', '20260131T093000Z', { recoveryPoint: '20260131T093000Z' }],
])('%s reads %s', (name, text, expected) => {
  expect(load(withQueue(tag(name, text))).queues[0]).toMatchObject(expected);
});

test.each([
  ['LeasePeriod', '30', /no unit.*ns, us, ms, s, m, h, d, w/],
  ['LeasePeriod', '0s', /too small/],
  ['LeasePeriod', '-1s', /too small/],
  ['LeasePeriod', '1constructor', /not an interval/],
  ['Expiration', `${'9'.repeat(400)}w`, /too large/],
  ['MaxBacklog', '0', /too small/],
  ['MaxBacklog', '1e3', /not a whole number/],
  ['MaxBacklog', '99999999999999999999', /too large/],
  ['MaxBacklog', ' ', /empty/],
  ['MaxBacklog', '<Value>1</Value>', /takes a value/],
  ['Semantics', 'at_least_once', /Did you mean at-least-once/],
  ['RecoveryPoint', '20260230T000000', /not a recovery point/],
  ['UnderlyingTopic', '(a)\\1', /not an RE2 pattern/],
  ['UnderlyingTopic', 'a\nb', /line break/],
  ['UnderlyingTopic', 'a\u00a0b', /no-break space/],
  ['UnderlyingTopic', '^a', /Add <DefaultPublishTarget>/],
  ['DefaultPublishTarget', 'other', /does not cover other/],
  ['Topic', 'again', /set already, by <Name>/],
  ['LeasePeroid', '1s', /Did you mean <LeasePeriod>/],
  ['Lease', '1s', /nearest name is <LeasePeriod>/],
  ['MaxDeliveries', '-1', /too small/],
  ['MaxRetryDelay', '1m', /no <RetryDelay>/],
  ['Priority', '/a +', /Mend the expression/],
])('%s refuses %s with one problem', (name, text, expected) => {
  const [problem, ...others] = refusals(withQueue(tag(name, text)));
  expect(problem).toMatch(new RegExp(`^2 ${name}: `));
  expect(problem).toMatch(expected);
  expect(others).toEqual([]);
});

test.each([
  [withQueue(tag('Semantics', 'at-most-once'), tag('FairnessModel', 'fast')), /cannot be fast/],
  [withQueue(over('^a', 'b')), /does not cover b/],
  [config(journaled('a1'), queue('Q', over('^a', 'a2'))), /topic a2, which is not journaled/],
  [config(journaled('Q', 'xml'), queue('Q')), /journaled only as xml/],
  [config(journaled('a.b'), queue('axb')), /not journaled/],
  [config(journaled('Q', 'jsno'), queue('Q')), /Did you mean json/],
  [config(journaled('Q'), queue('Q'), queue('Q')), /^3 Queue: .*defined already, at .*main.xml:2/],
  [config(journaled('.*'), queue('A', over('T')), queue('B', over('A'))), /A is the name of a queue.*go to T/],
  [config(journaled('.*'), queue('A', over('T')), queue('B', over('^A$', 'A'))), /never enter B/],
  [config(tag('SOW', tag('Queue', tag('Name', 'Q')))), /<MessageType> is missing/],
  [config(tag('Queue', typed('Q'))), /Move it into <SOW>/],
])('a queue that could not work is refused (%#)', (xml, expected) => {
  expect(refusals(xml)).toEqual([expect.stringMatching(expected)]);
});

test('queues may share topics by regex, and their own names need no journaling', () => {
  const xml = config(
    journaled('^ORDERS(_DIRECT)?$'),
    queue('ORDERS'),
    queue('AUDIT', over('ORDERS')),
    queue('RISK', over('^ORDERS$|^ORDERS_DIRECT$', 'ORDERS_DIRECT')),
  );
  expect(load(xml).queues.map((each) => each.defaultPublishTarget)).toEqual(['ORDERS', 'ORDERS', 'ORDERS_DIRECT']);
});

test('older element names read the same, and one name may serve two message types', () => {
  const definitions = [
    tag('QueueDefinition', tag('Topic', 'Q'), tag('MessageType', 'XML')),
    tag('LocalQueue', typed('Q')),
  ];
  const { queues } = load(config(journaled('Q'), journaled('Q', 'xml'), tag('TopicMetaData', ...definitions)));
  expect(queues).toMatchObject([
    { name: 'Q', messageType: 'xml', local: false },
    { name: 'Q', messageType: 'json', local: true },
  ]);
});

test.each(['007', '1e3', 'true'])('a queue named %s keeps its name as text', (name) => {
  expect(load(config(journaled(name), queue(name))).queues[0].name).toBe(name);
});

const atMostOnce = tag('Semantics', 'at-most-once');

test.each([
  [tag('Priority', '/p'), tag('BarrierExpression', '/end = 1'), /lets later ones go first/],
  [tag('RetryDelay', '2s'), tag('MaxRetryDelay', '1s'), /below the first delay/],
  [atMostOnce, tag('MaxDeliveries', '2'), /never delivered again/],
  [atMostOnce, tag('MaxCancels', '2'), /cannot be cancelled/],
  [atMostOnce, tag('LeaseGrace', '2s'), /no other worker can get it/],
  [atMostOnce, tag('RetryDelay', '1s'), /never retried/],
  [atMostOnce, tag('OrderingKey', '/k'), /no ack to wait for/],
])('%s with %s is refused with the reason', (first, second, reason) => {
  expect(refusals(withQueue(first, second))).toEqual([expect.stringMatching(reason)]);
});

test('Priority and OrderingKey go together', () => {
  const xml = withQueue(tag('Priority', '/p * 2'), tag('OrderingKey', '/k'));
  expect(load(xml).queues).toMatchObject([{ priority: '/p * 2', orderingKey: '/k' }]);
});

test('--queue retries after 1 s, and at most 5 min', () => {
  expect(load(config(), { queues: ['Q'] }).queues).toMatchObject([{ retryDelayMs: 1000, maxRetryDelayMs: 300_000 }]);
});
