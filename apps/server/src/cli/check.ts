import type { Command } from 'commander';
import { ConfigError, describeSettings, loadSettings } from '../config/index.ts';
import { escapeLines } from './escape-controls.ts';

export function addCheck(program: Command): void {
  program
    .command('check')
    .description('validate a configuration and print its effective settings')
    .argument('<config>', 'an AMPSConfig XML file')
    .option('--json', 'print JSON')
    .action((config: string, options: { json?: boolean }) => {
      const text = options.json
        ? JSON.stringify(checkAsJson(config), null, 2)
        : `${describeSettings(loadSettings({ config }))}\n\n${config} is valid.`;
      process.stdout.write(`${escapeLines(text)}\n`);
    });
}

function checkAsJson(config: string): object {
  try {
    const { sowTopics, users, ...settings } = loadSettings({ config });
    const shownUsers = users?.map(({ name, read, write, admin }) => ({ name, read, write, admin })) ?? null;
    return { ...settings, users: shownUsers, topics: sowTopics, errors: [] };
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    process.exitCode = 1;
    return { queues: [], topics: [], views: [], notices: error.notices, errors: error.problems };
  }
}
