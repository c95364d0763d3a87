import { hashPassword } from '@millrace/broker';
import { expect, test } from 'vitest';
import {
  config,
  journaled,
  queue,
  sowTopic,
  tag,
  view,
  writeFiles,
} from '../../../../../packages/config/src/testing/config-files.ts';
import { runCommand } from '../../testing/run-command.ts';
import { addCheck } from './check.ts';

const check = (xml, ...flags) => runCommand(addCheck, 'check', writeFiles({ 'a.xml': xml }), ...flags);
const VALID = config(journaled('Q'), queue('Q', tag('LeasePeriod', '120s')), '<Logging/>');
const INVALID = config('<Logging/>', queue('Q'));

test('check prints the effective settings and the notices', () => {
  expect(check(VALID).stdout).toMatch(/Queue Q\n.*LeasePeriod +2m\n.*FairnessModel +proportional\n.*<Logging>/s);
});

test('check shows how a queue handles failure', () => {
  const xml = config(journaled('.*'), queue('Q', tag('RetryDelay', '60s'), tag('DeadLetterTopic', 'Dead')));
  expect(check(xml).stdout).toMatch(/DuplicateWindow +2m\n.* RetryDelay +1m\n.*DeadLetterTopic +Dead, json\n/s);
});

test('check --json lists queues and notices', () => {
  const { stdout, exitCode } = check(VALID, '--json');
  expect(JSON.parse(stdout)).toMatchObject({ queues: [{ name: 'Q' }], notices: [expect.any(String)], errors: [] });
  expect(exitCode).toBe(0);
});

test('check shows SOW topics and views', () => {
  const xml = config(sowTopic('T', tag('Expiration', '24h')), view('V', 'T'));
  expect(check(xml).stdout).toMatch(/Topic T\n.*Key +\/id\n.*Expiration +1d\n.*View V\n.*UnderlyingTopic +T, json\n/s);
  expect(JSON.parse(check(xml, '--json').stdout)).toMatchObject({ topics: [{ name: 'T' }], views: [{ name: 'V' }] });
});

test('check fails on an error, and with --json still prints JSON', () => {
  expect(() => check(INVALID)).toThrow(/not journaled/);
  const { stdout, exitCode } = check(INVALID, '--json');
  expect(JSON.parse(stdout)).toMatchObject({ notices: [expect.any(String)], errors: [{ line: 2, element: 'Queue' }] });
  expect(exitCode).toBe(1);
});

test.each([[[]], [['--json']]])('check %s shows users and NATS servers without their secrets', async (flags) => {
  for (const secret of [tag('Password', 'hunter2'), tag('PasswordHash', await hashPassword('hunter2'))]) {
    const { stdout } = check(config(tag('Authentication', tag('User', tag('Name', 'ann'), secret))), ...flags);
    expect(stdout).toContain('ann');
    expect(stdout).not.toMatch(/hunter2|scrypt/);
  }
  for (const url of ['nats://u:hush@a:1', 'nats://hush@a:1']) {
    const { stdout } = check(config(), '--cluster', url, ...flags);
    expect(stdout).toContain('nats://a:1');
    expect(stdout).not.toContain('hush');
  }
});
