import { readFileSync } from 'node:fs';
import { DEFAULT_PORT, errorMessage, MESSAGE_TYPES, type MessageType, MillraceError } from '@millrace/base';
import { type Client, connect, type MillraceWarning, type TlsOptions } from '@millrace/client';
import { type Command, Option } from 'commander';
import { warnOfMisspeltVariables } from './ignored-input.ts';
import { positiveInteger } from './option-parsers.ts';
import { warn } from './output/warn.ts';

/** Long enough for a server that was started a moment ago, short enough for someone who forgot to start one. */
const FIRST_CONNECT_MS = 3000;
/** A server slows logons after some have failed. */
const FIRST_LOGON_MS = 15_000;
/** For each further address: one may be silent, and a cluster may be choosing its leader. */
const FAILOVER_MS = 5000;

export const CREDENTIALS_HINT = 'Give the user with --user or MILLRACE_USER, and the password in MILLRACE_PASSWORD.';

export interface LogonFlags {
  user?: string;
  ca?: string;
  cert?: string;
  key?: string;
}

export interface ClientFlags extends LogonFlags {
  url: string;
  messageType: MessageType;
  timeoutMs: number;
  requireJournaled?: boolean;
}

export function addClientOptions(command: Command): Command {
  command.addOption(
    new Option('--url <url>', 'the server, or several with commas between them')
      .env('MILLRACE_URL')
      .default(`ws://127.0.0.1:${DEFAULT_PORT}`),
  );
  return addLogonOptions(command)
    .addOption(new Option('--message-type <type>', "the topic's message type").choices(MESSAGE_TYPES).default('json'))
    .option('--timeout-ms <ms>', 'how long a request waits through an outage', positiveInteger, 30_000);
}

export function addLogonOptions(command: Command): Command {
  return command
    .addOption(
      new Option('--user <name>', 'log on as this user, with the password in MILLRACE_PASSWORD').env('MILLRACE_USER'),
    )
    .option('--ca <file>', "the PEM authority that signed the server's TLS certificate")
    .option('--cert <file>', 'a PEM client certificate')
    .option('--key <file>', 'the PEM private key of --cert');
}

/** Connects, tells the user of outages and of warnings that are not `muted` while `use` runs, and closes. */
export async function withClient(
  flags: ClientFlags,
  use: (client: Client) => Promise<void>,
  muted: readonly MillraceWarning['code'][] = [],
): Promise<void> {
  warnOfMisspeltVariables(process.env);
  const client = await connectSoon(flags);
  const outageListeners = [
    client.on('disconnected', () =>
      process.stderr.write(`Lost the connection to ${shownUrl(flags.url)}; reconnecting.\n`),
    ),
    client.on('connected', () => process.stderr.write('Reconnected.\n')),
  ];
  // Each failure also reaches the call that it belongs to, which reports it.
  client.on('error', () => {});
  client.on('warning', ({ code, message }) => {
    if (!muted.includes(code)) warn(message.replace('connect with requireJournaled: true', 'add --require-journaled'));
  });
  try {
    await use(client);
  } catch (error) {
    await client.close().catch(() => {});
    throw error;
  } finally {
    for (const remove of outageListeners) remove();
  }
  await client.close();
}

async function connectSoon(flags: ClientFlags): Promise<Client> {
  const { url, messageType, timeoutMs, requireJournaled } = flags;
  const user = flags.user || undefined;
  const logsOn = user !== undefined || url.includes('@');
  const password = (logsOn && process.env.MILLRACE_PASSWORD) || undefined;
  const tls = readTls(flags);
  const urls = splitUrls(url);
  const patience = new AbortController();
  const timer = setTimeout(
    () => patience.abort(),
    (logsOn ? FIRST_LOGON_MS : FIRST_CONNECT_MS) + (urls.length - 1) * FAILOVER_MS,
  );
  try {
    return await connect(urls, {
      name: 'millrace-cli',
      messageType,
      timeoutMs,
      user,
      password,
      tls,
      requireJournaled,
      signal: patience.signal,
    });
  } catch (error) {
    if (error instanceof MillraceError && error.code === 'bad_credentials') {
      throw new Error(`${error.message}\n${CREDENTIALS_HINT}`, { cause: error });
    }
    const unanswered = patience.signal.aborted || (error instanceof MillraceError && error.code === 'unreachable');
    if (!unanswered) throw error;
    throw new Error(
      `No Millrace server answers at ${shownUrl(url)}. Start one with "millrace serve --queue NAME", ` +
        `or give its address with --url or MILLRACE_URL.\nTried: ${errorMessage(error).replace(/^.*?(?=wss?:\/\/)/s, '')}`,
      { cause: error },
    );
  } finally {
    clearTimeout(timer);
  }
}

export function readTls({ ca, cert, key }: LogonFlags): TlsOptions | undefined {
  if ((ca ?? cert ?? key) === undefined) return undefined;
  if ((cert === undefined) !== (key === undefined)) throw new Error('Give --cert and --key together.');
  return { ca: readPem('--ca', ca), cert: readPem('--cert', cert), key: readPem('--key', key) };
}

function readPem(flag: string, file: string | undefined): Buffer | undefined {
  try {
    return file === undefined ? undefined : readFileSync(file);
  } catch (cause) {
    throw new Error(`Could not read ${flag}: ${errorMessage(cause)}`, { cause });
  }
}

/** A comma between a scheme and its `@` is part of a password. */
function splitUrls(text: string): string[] {
  const urls = text.split(/,\s*(?=wss?:\/\/)/i);
  return urls.flatMap((url) => {
    const hostAt = url.lastIndexOf('@') + 1;
    const [host, ...others] = url.slice(hostAt).split(',');
    return [url.slice(0, hostAt) + host, ...others];
  });
}

function shownUrl(text: string): string {
  return splitUrls(text)
    .map((url) => url.replace(/\/\/.*@/s, '//'))
    .join(',');
}
