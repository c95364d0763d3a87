import type { ServeOptions } from '@millrace/config';
import type { Command } from 'commander';
import { startServer } from '../../start-server.ts';
import { onTerminalGone } from '../hang-up.ts';
import { repeated } from '../option-parsers.ts';
import { reloadSignal } from '../reload-signal.ts';
import { stopSignal } from '../stop-signal.ts';
import { tuneCollector } from '../tune-collector.ts';

type ServeFlags = Omit<ServeOptions, 'config' | 'queues'> & { queue?: string[] };

export function addServe(program: Command): void {
  program
    .command('serve')
    .description('run the server; flags override the configuration file')
    .argument('[config]', 'an AMPSConfig XML file')
    .option('--queue <name>', 'a durable JSON queue that needs no file; repeatable', repeated)
    .option('--data <dir>', 'the journal directory (default: ./millrace-data)')
    .option('--listen <host:port>', "where clients connect, in place of the file's transports; port 0 picks one")
    .option('--admin <host:port>', 'where the admin port listens; port 0 picks one')
    .option('--name <name>', "this instance's name")
    .option('--cluster <urls>', 'join the cluster on these NATS servers, with commas between them')
    .action(serve);
}

async function serve(config: string | undefined, { queue: queues, ...flags }: ServeFlags): Promise<void> {
  const terminal = new AbortController();
  onTerminalGone(() => terminal.abort());
  const stop = AbortSignal.any([stopSignal(), terminal.signal]);
  const onReload = reloadSignal(stop);
  const server = await startServer({ ...flags, config, queues, logLevel: 'info' });
  tuneCollector();
  process.stdout.write(`admin on ${server.adminUrl}\n${server.urls.map((url) => `listening on ${url}\n`).join('')}`);
  onReload(() => server.reload());
  await Promise.race([server.closed, whenAborted(stop)]);
  await server.close();
  await server.closed;
}

function whenAborted(signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal.aborted) resolve();
    else signal.addEventListener('abort', () => resolve(), { once: true });
  });
}
