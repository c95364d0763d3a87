import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { errorMessage, MillraceError } from '@millrace/base';
import { loadSettings } from '@millrace/config';
import { serveAdmin } from './admin/admin-server.ts';
import { checkOptions } from './check-options.ts';
import { ClusterService } from './cluster/cluster-service.ts';
import { refuseIncompleteBackup } from './incomplete-backup.ts';
import { openLocalService } from './local-service.ts';
import { createLog } from './log.ts';
import { checkReloadable, type Reloaded } from './reload.ts';
import type { ServerOptions } from './server-options.ts';
import type { Service } from './service.ts';
import type { Listener } from './transport/listen.ts';
import { serveStomp } from './transport/stomp-tcp.ts';
import { serveWebSocket } from './transport/websocket.ts';

const FREE_PORT = '127.0.0.1:0';

export interface Server extends AsyncDisposable {
  /** The first of `urls`, such as `ws://127.0.0.1:9007`. */
  readonly url: string;
  /** The address of every transport: the WebSocket ones, then those for STOMP over TCP. */
  readonly urls: readonly string[];
  readonly adminUrl: string;
  /** Resolves when the server has been closed. Rejects if it stopped by itself, as it does when a sync fails. */
  readonly closed: Promise<void>;
  /**
   * Reads the configuration again and applies it, keeping the clients. It resolves once new queues have been filled
   * from history. If it rejects, the old configuration stands.
   */
  reload(): Promise<void>;
  /** Answers what has been asked, disconnects the clients and releases the journal. */
  close(): Promise<void>;
}

/** Runs a server in this process. It resolves once the journal is recovered and every port is open. */
export async function startServer(options: ServerOptions = {}): Promise<Server> {
  const warnings = checkOptions(options);
  if (!options.temporary) return start(options, warnings, () => {});
  const data = mkdtempSync(join(tmpdir(), 'millrace-'));
  const remove = (): void => {
    rmSync(data, { recursive: true, force: true, maxRetries: 5 });
  };
  const { listen = FREE_PORT, admin = FREE_PORT, authenticate, authorize } = options;
  try {
    // The hooks may be methods of a class, which a copy of the options would lose.
    const hooks = { authenticate: authenticate?.bind(options), authorize: authorize?.bind(options) };
    return await start({ ...options, ...hooks, data, listen, admin }, warnings, remove);
  } catch (error) {
    remove();
    throw error;
  }
}

async function start(options: ServerOptions, warnings: string[], onClosed: () => void): Promise<Server> {
  const log = createLog(options.logLevel ?? 'warn');
  for (const warning of warnings) log.warn(warning);
  const load = () => loadSettings(options, process.env, { externalAuthentication: options.authenticate !== undefined });
  const settings = load();
  for (const notice of settings.notices) log.warn(notice);

  const { directory, segmentBytes } = settings.journal;
  refuseIncompleteBackup(directory);
  const listeners: Listener[] = [];
  let service: Service | undefined;
  let failure: { error: unknown } | undefined;
  let stopping: Promise<void> | undefined;
  let onStopping: (stopped: Promise<void>) => void;
  const closed = new Promise<void>((resolve) => {
    onStopping = resolve;
  }).then(() => {
    if (failure) throw failure.error;
  });
  // The failure is logged, so an embedder that does not watch this promise is not ended by it.
  closed.catch(() => {});

  const stop = async (): Promise<void> => {
    try {
      await service?.close();
    } finally {
      await Promise.all(listeners.map((listener) => listener.close()));
      onClosed();
    }
  };
  const close = (): Promise<void> => {
    stopping ??= stop();
    onStopping(stopping);
    return stopping;
  };
  const onFailure = (error: unknown): void => {
    failure = { error };
    log.error({ err: error }, `The server is stopping, and confirms nothing more: ${errorMessage(error)}`);
    void close();
  };

  const reload = async (): Promise<Reloaded> => {
    if (stopping) throw new MillraceError('shutting_down', 'The server is stopping.');
    // The admin port opens before the others.
    if (!service || listeners.length <= settings.transports.length) {
      throw new MillraceError('unavailable', 'The server is still starting. Try again.');
    }
    try {
      const next = load();
      checkReloadable(settings, next);
      const changes = listeners.map((listener) => listener.prepare(next));
      await service.reload(next);
      for (const apply of changes) apply();
      const notices = [...next.notices];
      if (next.journal.segmentBytes !== segmentBytes)
        notices.push('The new segment size takes effect at the next start.');
      for (const notice of notices) log.warn(notice);
      await service.filled();
      log.info('The configuration has been reloaded.');
      return { name: next.name, notices };
    } catch (error) {
      log.error(`The configuration was not reloaded, and the old one stands. ${errorMessage(error)}`);
      throw error;
    }
  };

  try {
    const serviceOptions = { settings, hooks: options, log, onFailure };
    service = await (settings.cluster
      ? ClusterService.open(serviceOptions, settings.cluster)
      : openLocalService(serviceOptions));
    listeners.push(await serveAdmin(service, log, reload));
    for (const [index, { protocol }] of settings.transports.entries()) {
      listeners.push(await (protocol === 'stomp' ? serveStomp : serveWebSocket)(index, service, log));
    }
  } catch (error) {
    await close();
    throw error;
  }
  const [adminUrl, ...urls] = listeners.map((listener) => listener.url);
  urls.sort((a, b) => Number(a.startsWith('stomp')) - Number(b.startsWith('stomp')));
  return {
    url: urls[0]!,
    urls,
    adminUrl: adminUrl!,
    closed,
    reload: async () => void (await reload()),
    close,
    [Symbol.asyncDispose]: close,
  };
}
