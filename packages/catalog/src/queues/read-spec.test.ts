import { EXPRESSION_BYTES_MAX, EXPRESSION_DEPTH_MAX } from '@millrace/base';
import { expect, test } from 'vitest';
import { toSpec } from './queue-settings.ts';
import { readSpec } from './read-spec.ts';

const read = (spec, name = 'mail', type = 'json') => readSpec(name, type, spec);
const specOf = (spec, name) => toSpec(read(spec, name).settings);

test('the defaults are safe for jobs', () => {
  expect(specOf({})).toMatchObject({
    underlyingTopic: 'mail',
    leaseMs: 30_000,
    leaseGraceMs: 10_000,
    maxPerSubscriptionBacklog: 10_000,
    retryDelayMs: 1000,
    maxRetryDelayMs: 300_000,
    maxDeliveries: 20,
    deadLetterTopic: 'mail.dead',
    recoveryPoint: 'now',
  });
});

test.each([
  [
    { semantics: 'at-most-once' },
    { leaseGraceMs: null, maxDeliveries: null, maxRetryDelayMs: null, fairnessModel: 'round-robin' },
  ],
  [{ retryDelayMs: null }, { maxRetryDelayMs: null }],
  [{ retryDelayMs: 600_000 }, { maxRetryDelayMs: 600_000 }],
  [{ maxRetryDelayMs: 200 }, { retryDelayMs: 200 }],
  [
    { leaseMs: 0.5, maxDeliveries: undefined },
    { leaseMs: 1, maxDeliveries: 20 },
  ],
])('a default gives way to %j', (spec, expected) => {
  expect(read(spec).problems).toEqual([]);
  expect(specOf(spec)).toMatchObject(expected);
});

test('a queue of dead letters has none of its own', () => {
  expect(specOf({}, 'mail.dead')).toMatchObject({ maxDeliveries: null, deadLetterTopic: null });
});

test.each([
  ['a+b', {}],
  ['mail', { underlyingTopic: '^mail\\.', defaultPublishTarget: 'mail.x', priority: '/p', deadLetterTopic: null }],
  ['mail', { semantics: 'at-most-once' }],
])('the spec of %s with %j defines the same queue', (name, spec) => {
  expect(read(specOf(spec, name), name)).toEqual({ settings: read(spec, name).settings, problems: [] });
});

test.each([
  [{ maxDelivery: 3 }, 'maxDelivery', /nearest is maxDeliveries/],
  [{ maxDeliveries: '3' }, 'maxDeliveries', /whole number, but is "3"/],
  [{ maxDeliveries: 0 }, 'maxDeliveries', /null for unlimited/],
  [{ leaseMs: '30s' }, 'leaseMs', /milliseconds/],
  [{ leaseMs: -1 }, 'leaseMs', /too small/],
  [{ leaseMs: Infinity }, 'leaseMs', /Infinity/],
  [{ leaseMs: 1e300 }, 'leaseMs', /too large/],
  [{ semantics: null }, 'semantics', /cannot be null/],
  [{ semantics: 'at-leest-once' }, 'semantics', /Did you mean at-least-once/],
  [{ filter: '/a = ' }, 'filter', /column/],
  [{ filter: '' }, 'filter', /empty/],
  [{ underlyingTopic: '^a' }, 'underlyingTopic', /defaultPublishTarget/],
  [{ underlyingTopic: '(', defaultPublishTarget: 'a' }, 'underlyingTopic', /RE2/],
  [{ semantics: 'at-most-once', maxDeliveries: 2 }, 'maxDeliveries', /never delivered again/],
  [{ priority: '/p', barrierExpression: '/b' }, 'barrierExpression', /priority/],
  [{ retryDelayMs: 500, maxRetryDelayMs: 100 }, 'maxRetryDelayMs', /below the first delay/],
  [{ recoveryPoint: 'yesterday' }, 'recoveryPoint', /not a recovery point/],
])('%j is refused by name', (spec, setting, why) => {
  const { problems } = read(spec);
  expect(problems.map((problem) => problem.setting)).toEqual([setting]);
  expect(`${problems[0].message} ${problems[0].fix}`).toMatch(why);
});

test.each(['filter', 'priority', 'barrierExpression', 'orderingKey', 'fairnessKey'])(
  "a binary queue's %s may read a header, but no path",
  (setting) => {
    const refused = (text) => read({ [setting]: text }, 'mail', 'binary').problems.map((problem) => problem.setting);
    expect(["HEADER('tenant')", '/tenant', 'HEADER(/name)'].map(refused)).toEqual([[], [setting], [setting]]);
  },
);

test.each([
  ['deep', `${'('.repeat(EXPRESSION_DEPTH_MAX)}TRUE${')'.repeat(EXPRESSION_DEPTH_MAX)}`],
  ['long', 'TRUE'.padEnd(EXPRESSION_BYTES_MAX)],
])("a binary queue's filter may be as %s as any other's", (_, filter) => {
  expect(read({ filter }, 'mail', 'binary').problems).toEqual([]);
});
