import { type Client, connect } from '@millrace/client';
import { DEFAULT_PORT, MESSAGE_TYPES, type MessageType, MillraceError } from '@millrace/protocol';
import { type Command, Option } from 'commander';
import { positiveInteger } from './option-parsers.ts';

/** Long enough for a server that was started a moment ago, short enough for someone who forgot to start one. */
const FIRST_CONNECT_MS = 3000;

export interface ClientFlags {
  url: string;
  messageType: MessageType;
  timeoutMs: number;
}

export function addClientOptions(command: Command): Command {
  return command
    .addOption(new Option('--url <url>', 'the server').env('MILLRACE_URL').default(`ws://127.0.0.1:${DEFAULT_PORT}`))
    .addOption(new Option('--message-type <type>', "the topic's message type").choices(MESSAGE_TYPES).default('json'))
    .option('--timeout-ms <ms>', 'how long a request waits through an outage', positiveInteger, 30_000);
}

/** Connects, tells the user of outages while `use` runs, and closes. */
export async function withClient(flags: ClientFlags, use: (client: Client) => Promise<void>): Promise<void> {
  const client = await connectSoon(flags);
  const listeners = [
    client.on('disconnected', () => process.stderr.write(`Lost the connection to ${flags.url}; reconnecting.\n`)),
    client.on('connected', () => process.stderr.write('Reconnected.\n')),
    // Each failure also reaches the call that it belongs to, which reports it.
    client.on('error', () => {}),
  ];
  try {
    await use(client);
  } catch (error) {
    await client.close().catch(() => {});
    throw error;
  } finally {
    for (const remove of listeners.slice(0, 2)) remove();
  }
  await client.close();
}

async function connectSoon({ url, messageType, timeoutMs }: ClientFlags): Promise<Client> {
  const patience = new AbortController();
  const timer = setTimeout(() => patience.abort(), FIRST_CONNECT_MS);
  try {
    return await connect(url, { name: 'millrace-cli', messageType, timeoutMs, signal: patience.signal });
  } catch (error) {
    const unanswered = patience.signal.aborted || (error instanceof MillraceError && error.code === 'unreachable');
    if (!unanswered) throw error;
    throw new Error(
      `No Millrace server answers at ${url}. Start one with "millrace serve --queue NAME", ` +
        'or give its address with --url or MILLRACE_URL.',
      { cause: error },
    );
  } finally {
    clearTimeout(timer);
  }
}
