import type { Client, QueueMessage } from '@millrace/client';
import type { Command } from 'commander';
import { commandRunner } from './command-runner.ts';
import { LinePrinter } from './line-printer.ts';
import { positiveInteger } from './option-parsers.ts';
import { stopSignal } from './stop-signal.ts';
import { addClientOptions, type ClientFlags, withClient } from './with-client.ts';
import { workQueue } from './work-queue.ts';

const PRINT_BACKLOG = 1000;

interface ConsumeFlags extends ClientFlags {
  filter?: string;
  count?: number;
  concurrency?: number;
}

export function addConsume(program: Command): void {
  const command = program
    .command('consume')
    .description('print and ack each message of a queue, or pipe each to a command and ack when it exits 0')
    .usage('[options] <queue> [-- command...]')
    .argument('<queue>', 'the queue')
    .argument('[command...]', 'run once for each message, with the message on its standard input')
    .option('--filter <filter>', 'take only messages that match; the rest stay in the queue')
    .option('--count <n>', 'stop after this many messages', positiveInteger)
    .option(
      '--concurrency <n>',
      `messages in hand at once (default: 1 with a command, else ${PRINT_BACKLOG})`,
      positiveInteger,
    );
  addClientOptions(command).action((queue: string, argv: string[], flags: ConsumeFlags) =>
    withClient(flags, (client) => consume(client, queue, argv, flags)),
  );
}

async function consume(client: Client, queue: string, argv: string[], flags: ConsumeFlags): Promise<void> {
  const printer = new LinePrinter(process.stdout, flags.messageType);
  const print = (message: QueueMessage<unknown>) => printer.print(message.bytes).then(() => undefined);
  const stop = stopSignal();
  const { acked, cancelled } = await workQueue(client, queue, {
    work: argv.length > 0 ? commandRunner(argv) : print,
    concurrency: flags.concurrency ?? (argv.length > 0 ? 1 : PRINT_BACKLOG),
    count: flags.count ?? Number.POSITIVE_INFINITY,
    filter: flags.filter,
    stop,
  });
  if (cancelled > 0 && !stop.aborted) {
    throw new Error(`The command failed in ${cancelled} of ${acked + cancelled} runs.`);
  }
}
