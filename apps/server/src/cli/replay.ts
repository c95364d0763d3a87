import type { Client } from '@millrace/client';
import { BOOKMARK_START } from '@millrace/protocol';
import type { Command } from 'commander';
import { LinePrinter } from './line-printer.ts';
import { positiveInteger } from './option-parsers.ts';
import { addClientOptions, type ClientFlags, withClient } from './with-client.ts';

interface ReplayFlags extends ClientFlags {
  from: string;
  follow?: boolean;
  count?: number;
}

export function addReplay(program: Command): void {
  const command = program
    .command('replay')
    .description("print a journaled topic's history, one message a line; nothing is acked")
    .argument('<topic>', 'a journaled topic')
    .option('--from <bookmark>', 'start after a bookmark, or at a time such as 2026-01-31T09:30:00Z', BOOKMARK_START)
    .option('--follow', 'go on printing messages as they are published')
    .option('--count <n>', 'stop after this many messages', positiveInteger);
  addClientOptions(command).action((topic: string, flags: ReplayFlags) =>
    withClient(flags, (client) => replay(client, topic, flags)),
  );
}

async function replay(client: Client, topic: string, flags: ReplayFlags): Promise<void> {
  const subscription = await client.subscribe(topic, { bookmark: flags.from, live: flags.follow === true });
  const printer = new LinePrinter(process.stdout, flags.messageType);
  let remaining = flags.count ?? Number.POSITIVE_INFINITY;
  let written: Promise<void> | undefined;
  let failure: unknown;
  for await (const message of subscription) {
    const write = printer.print(message.bytes);
    if (write !== written) {
      written = write;
      // A quiet topic may send nothing more, so a failed write has to end the loop itself.
      write.catch((error) => {
        failure ??= error;
        subscription.close().catch(() => {});
      });
    }
    if (--remaining === 0 || failure) break;
    if (printer.full) await write;
  }
  await written;
  if (failure) throw failure;
}
