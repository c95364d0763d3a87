import { readFile } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { errorMessage, MillraceError } from '@millrace/protocol';
import { connect, credsAuthenticator, type NatsConnection, type NodeConnectionOptions } from '@nats-io/transport-node';
import type { NatsOptions } from './member.ts';

const CONNECT_MS_MAX = 5000;

/** Once made, the connection moves to another server whenever its own stalls, and never gives up. */
export async function connectNats(options: NatsOptions, name: string): Promise<NatsConnection> {
  const { servers, user, password, token, credentialsFile, tls } = options;
  const settings: NodeConnectionOptions = {
    servers,
    name: `millrace ${name}`,
    timeout: 1500,
    pingInterval: 1000,
    maxPingOut: 2,
    maxReconnectAttempts: -1,
    reconnectTimeWait: 250,
    ignoreAuthErrorAbort: true,
    noAsyncTraces: true,
  };
  if (user !== undefined) settings.user = user;
  if (password !== undefined) settings.pass = password;
  if (token !== undefined) settings.token = token;
  if (tls) settings.tls = tls;
  if (credentialsFile !== undefined) {
    const credentials = await readFile(credentialsFile).catch((cause: unknown) => {
      throw new MillraceError('bad_config', `Cannot read the NATS credentials file: ${errorMessage(cause)}`, { cause });
    });
    settings.authenticator = credsAuthenticator(credentials);
  }
  const where = servers.map((server) => server.replace(/[^/]*@/, '')).join(', ');
  for (const deadlineMs = performance.now() + CONNECT_MS_MAX; ; await sleep(250)) {
    try {
      return await connect(settings);
    } catch (cause) {
      const why = errorMessage(cause);
      if (/authoriz|authentic/i.test(why)) {
        throw new MillraceError('bad_credentials', `NATS at ${where} refused the credentials (${why}).`, { cause });
      }
      if (performance.now() < deadlineMs) continue;
      const message = `Cannot reach NATS at ${where} (${why}). Start "nats-server --jetstream" there, or correct the address.`;
      throw new MillraceError('unreachable', message, { cause });
    }
  }
}
