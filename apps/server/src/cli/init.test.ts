import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { loadSettings } from '../config/index.ts';
import { writeFiles } from '../config/testing/config-files.ts';
import { runCommand } from '../config/testing/run-command.ts';
import { addInit } from './init.ts';

test('the starter configuration is valid and draws no notice', () => {
  const file = `${writeFiles({ neighbour: '' })}.xml`;
  expect(runCommand(addInit, 'init', file).stdout).toContain(`Wrote ${file}`);
  expect(loadSettings({ config: file }, {})).toMatchObject({ queues: [{ name: 'WorkToDo' }], notices: [] });
});

test('init never overwrites a file', () => {
  const file = writeFiles({ 'millrace.xml': 'mine' });
  expect(() => runCommand(addInit, 'init', file)).toThrow(/exists already/);
  expect(readFileSync(file, 'utf8')).toBe('mine');
});
