import { expect, test } from 'vitest';
import { describeStatus } from './describe-status.ts';

test('status shows each queue, and each member with its role and lag', () => {
  const queues = [{ name: 'A\nB', messageType: 'json', available: 4, leased: 3, delayed: 2, subscriptions: 1 }];
  const members = [0, 512].map((lagBytes, index) => ({ name: `m${index}`, lagBytes }));
  const text = describeStatus({ server: 'm0', queues, cluster: { leader: 'm0', members } });
  expect(text).toMatch(/^A\\nB +json +4 +3 +2 +1$/m);
  expect(text).toMatch(/^m0 +leader +0\nm1 +follower +512$/m);
  expect(describeStatus({ server: 'alone', queues: [] })).toBe('Server alone\n\nNo queues.');
});
