import type { MessageType } from '@millrace/base';
import { interval, ValueError } from '@millrace/catalog';
import type { ScheduleSpec } from '@millrace/client';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { openInput } from '../input/open-input.ts';
import { readRecords } from '../input/read-records.ts';
import { header } from '../option-parsers.ts';
import { describeSchedules } from '../output/describe-schedules.ts';
import { escapeControls } from '../output/escape-controls.ts';
import { jsonLine } from '../output/json-line.ts';
import { addClientOptions, type ClientFlags, withClient } from '../with-client.ts';

interface SetFlags extends ClientFlags {
  cron?: string;
  timeZone?: string;
  everyMs?: number;
  missed?: ScheduleSpec['missed'];
  file?: string;
  header?: Record<string, string>;
}

export function addSchedule(program: Command): void {
  const schedule = program
    .command('schedule')
    .description('set, list and delete schedules, which publish at set times');
  addSet(schedule);

  const list = schedule
    .command('list')
    .description('print the schedules, with their next and last firings')
    .option('--json', 'print one line of JSON, with the messages too');
  addClientOptions(list).action((flags: ClientFlags & { json?: boolean }) =>
    withClient(flags, async (client) => {
      const schedules = await client.schedules();
      const text = flags.json ? jsonLine(schedules) : describeSchedules(schedules, flags.messageType);
      process.stdout.write(`${text}\n`);
    }),
  );

  const remove = schedule
    .command('delete')
    .description('delete a schedule; the messages that it has published stay')
    .argument('<name>', 'the schedule');
  addClientOptions(remove).action((name: string, flags: ClientFlags) =>
    withClient(flags, async (client) => {
      await client.unschedule(name);
      process.stderr.write(`Deleted ${escapeControls(name)}.\n`);
    }),
  );
}

function addSet(schedule: Command): void {
  const set = schedule
    .command('set')
    .description('make a schedule or change it, and print its next firing')
    .argument('<name>', "the schedule's name")
    .argument('<topic>', 'a queue or a journaled topic')
    .argument('[data]', 'the message that each firing publishes')
    .addOption(
      new Option('--cron <expression>', "when it fires, in quotes, such as '0 9 * * 1-5'").conflicts('everyMs'),
    )
    .addOption(new Option('--time-zone <zone>', 'the IANA zone of --cron (default: UTC)').conflicts('everyMs'))
    .option('--every-ms <ms>', 'fire at this interval, in milliseconds or with a unit, such as 5m', duration)
    .addOption(
      new Option('--missed <rule>', 'which missed firings are published after an outage (default: once)').choices([
        'once',
        'skip',
        'all',
      ]),
    )
    .option('--file <file>', 'read the message from this file; - is standard input')
    .option('--header <name=value>', 'a header for every firing; repeatable', header)
    .showHelpAfterError(
      "For example: millrace schedule set report jobs '{}' --cron '0 9 * * *'. Add --help to see the usage.",
    );
  addClientOptions(set).action(async (name: string, topic: string, text: string | undefined, flags: SetFlags) => {
    const timing = timingOf(flags);
    const data = await readMessage(text, flags.file, flags.messageType);
    await withClient(flags, async (client) => {
      await client.schedule(name, { ...timing, topic, data, headers: flags.header, missed: flags.missed });
      const listed = (await client.schedules()).filter((each) => each.name === name);
      process.stdout.write(`${describeSchedules(listed, flags.messageType)}\n`);
    });
  });
}

function timingOf({ cron, timeZone, everyMs }: SetFlags): { cron: string; timeZone?: string } | { everyMs: number } {
  if (everyMs !== undefined) return { everyMs };
  if (cron !== undefined) return { cron, timeZone };
  throw new Error("Say when it fires, with --cron '0 9 * * *' or --every-ms 5m.");
}

function duration(text: string): number {
  try {
    return interval(/^\d+$/.test(text) ? `${text}ms` : text);
  } catch (error) {
    if (!(error instanceof ValueError)) throw error;
    throw new InvalidArgumentError(`${error.message} Give milliseconds, or a number and a unit, such as 30s or 1.5h.`);
  }
}

async function readMessage(text: string | undefined, file: string | undefined, type: MessageType): Promise<Uint8Array> {
  if ((text ?? file) === undefined) throw new Error("Give the message after the topic, such as '{}', or with --file.");
  const input = await openInput(text, file);
  try {
    for await (const records of readRecords(input, type, 'whole')) for (const { bytes } of records) return bytes;
  } finally {
    input.destroy();
  }
  throw new Error('The message is empty.');
}
