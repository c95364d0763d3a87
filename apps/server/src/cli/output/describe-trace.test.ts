import { expect, test } from 'vitest';
import { describeTrace } from './describe-trace.ts';

const message = { bookmark: '7|3|', topic: 'Work', messageType: 'json', publishedAtMs: 0, sizeBytes: 2, headers: {} };

test('a trace tells each event on one line, with control characters escaped', () => {
  const failures = [{ atMs: 1000, reason: 'cancel', by: 'w1', error: 'bad\n\x1b[2J\x9b' }];
  const queues = [
    { queue: 'A', state: 'ended', failures, end: { atMs: 2000, reason: 'max_cancels', next: '7|4|' } },
    { queue: 'B', state: 'leased', leasedTo: 'w2', untilMs: 3000, failures: [] },
  ];
  expect(describeTrace({ ...message, queues }).split('\n')).toEqual([
    'Message 7|3|',
    '  1970-01-01T00:00:00.000Z  published to Work (json, 2 bytes)',
    '',
    'Queue A: ended',
    '  1970-01-01T00:00:01.000Z  cancelled by w1: bad\\n\\u001b[2J\\u009b',
    '  1970-01-01T00:00:02.000Z  dropped after too many cancels (max_cancels); now dead letter 7|4|',
    '',
    'Queue B: leased to w2 until 1970-01-01T00:00:03.000Z',
  ]);
});

test('a trace names the schedule and the parts, and puts deferrals among the failures in time order', () => {
  const failures = [1000, 4000].map((atMs) => ({ atMs, reason: 'cancel', by: 'w' }));
  const deferrals = [{ atMs: 2000, untilMs: 3000, by: 'w', error: '429' }];
  const end = { atMs: 5000, reason: 'ack', by: 'w', resultBytes: 0 };
  const queues = [{ queue: 'A', state: 'ended', failures, deferrals, end }];
  expect(
    describeTrace({ ...message, schedule: 'tick', after: ['7|1|', '7|2|'], queues })
      .split('\n')
      .slice(2),
  ).toEqual([
    '  fired by schedule tick',
    '  comes after 7|1|',
    '  comes after 7|2|',
    '',
    'Queue A: ended',
    '  1970-01-01T00:00:01.000Z  cancelled by w',
    '  1970-01-01T00:00:02.000Z  deferred until 1970-01-01T00:00:03.000Z by w: 429',
    '  1970-01-01T00:00:04.000Z  cancelled by w',
    '  1970-01-01T00:00:05.000Z  acked, client w; kept a result of 0 bytes',
  ]);
});

test.each([
  [{ state: 'waiting', heldBy: 'pause' }, 'waiting, because the queue is paused'],
  [{ state: 'waiting', heldBy: 'rate' }, "waiting, because the queue's rate is used up"],
  [{ state: 'waiting', heldBy: 'key' }, 'waiting, because its fairness key is at a limit'],
  [{ state: 'blocked' }, 'blocked behind a message that it comes after'],
  [{ state: 'ended', end: { atMs: 0, reason: 'replaced', next: '7|4|' } }, 'replaced by a later message; see 7|4|'],
])('%j reads "%s"', (story, text) => {
  expect(describeTrace({ ...message, after: ['7|1|'], queues: [{ queue: 'A', failures: [], ...story }] })).toContain(
    text,
  );
});

test('a trace names the parts that it still waits for, and who ended a delay', () => {
  const queues = [{ queue: 'A', state: 'blocked', failures: [], ranNow: [{ atMs: 1000, by: 'ops' }] }];
  expect(describeTrace({ ...message, after: ['7|1|', '7|2|'], waitsFor: ['7|2|'], queues })).toMatch(
    /after 7\|2\|\n {2}still waits for 7\|2\|\n\n.*\n {2}1970-01-01T00:00:01.000Z {2}delay ended by ops$/,
  );
});
