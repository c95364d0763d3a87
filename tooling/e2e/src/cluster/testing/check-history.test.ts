import { expect, test } from 'vitest';
import { checkHistory } from './check-history.ts';

const copy = { id: 0, bookmark: 'x' };
const acked = { ...copy, sentAfter: 1, at: 2, outcome: 'done', settledAt: 5, leaseLost: false };
const lost = { ...acked, outcome: 'lease-lost', leaseLost: true };
const withOutput = { ...acked, withOutput: true };
const check = ({ queue = 'Work', ...changes }) =>
  checkHistory({
    publishes: [{ queue, startedAt: 1, bookmark: 'x' }],
    deliveries: [acked],
    stored: [copy],
    outputs: [],
    ...changes,
  });

test('a redelivery after a lost connection breaks no promise', () => {
  expect(check({ deliveries: [lost, acked] })).toEqual([]);
});

test.each([
  ['was confirmed and lost', { stored: [], deliveries: [] }],
  ['was stored twice', { stored: [copy, { id: 0, bookmark: 'y' }] }],
  ['was delivered but is not in the journal', { deliveries: [{ ...acked, bookmark: 'y' }] }],
  ['was never delivered', { deliveries: [] }],
  ['came back after a confirmed ack', { deliveries: [acked, { ...lost, sentAfter: 6 }] }],
  ['had two leases at once', { deliveries: [acked, acked] }],
  ['was settled under two leases', { deliveries: [withOutput], outputs: [copy, copy] }],
  ['lost the output of a confirmed ack', { deliveries: [withOutput] }],
  ['was repeated by an at-most-once queue', { queue: 'Once', deliveries: [lost, acked] }],
])('the check finds a message that %s', (rule, changes) => {
  expect(check(changes)).toEqual([expect.stringContaining(rule)]);
});
