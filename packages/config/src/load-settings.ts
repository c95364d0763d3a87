import { resolve } from 'node:path';
import { type Parser, plainText } from '@millrace/catalog';
import { checkQueues } from './definitions/check-queues.ts';
import { linkDefinitions } from './definitions/link-definitions.ts';
import { linkPatterns } from './definitions/link-patterns.ts';
import { addOptionQueues, type QueueOption } from './definitions/option-queues.ts';
import { readActions } from './definitions/read-actions.ts';
import { readSow } from './definitions/read-sow.ts';
import { warnOfGaps } from './definitions/warn-of-gaps.ts';
import { flagPlace } from './reading/config-error.ts';
import { merged, repeated, value } from './reading/fields.ts';
import { servedFilter } from './reading/message-types.ts';
import { readSection } from './reading/read-section.ts';
import { Report } from './reading/report.ts';
import { refuseSafeguards } from './reading/unsupported.ts';
import { ALL_INTERFACES, address, LOOPBACK } from './server/address.ts';
import { checkDestinations, defaultMemberName, refuseLocalViews } from './server/check-cluster.ts';
import { checkListeners, type PlacedListener, readAdmin, readTransports } from './server/listeners.ts';
import { natsUrls } from './server/nats-urls.ts';
import { origin } from './server/origin.ts';
import { readCluster } from './server/read-cluster.ts';
import { readJournal } from './server/read-journal.ts';
import { readLimits } from './server/read-limits.ts';
import { readUsers } from './server/read-users.ts';
import type { Address, Settings } from './settings.ts';
import type { Variables } from './xml/expand-variables.ts';
import { readDocument } from './xml/read-document.ts';

/** What `millrace serve` and `startServer` take. An option overrides the same setting in the file. */
export interface ServeOptions {
  /** The path of an AMPSConfig file. */
  config?: string;
  /** Queues to add: the name of a JSON queue, or a name with the settings that `defineQueue` takes. */
  queues?: QueueOption[];
  /** The journal directory. */
  data?: string;
  /** `HOST:PORT`, in place of the file's transports. */
  listen?: string;
  /** `HOST:PORT` of the admin page. */
  admin?: string;
  name?: string;
  /** `URL[,URL…]` of the NATS servers that hold the cluster's stream. */
  cluster?: string;
}

export interface Embedding {
  /** The embedder checks logons with its own function, so authentication is on whatever the file says. */
  externalAuthentication?: boolean;
}

const FLAG_RETENTION_MS = 7 * 24 * 3600 * 1000;

const ROOT = {
  fields: {
    Name: value(plainText),
    Actions: merged(),
    Admin: merged(),
    AllowedOrigin: repeated(origin),
    Authentication: merged(),
    Limits: merged(),
    Replication: merged(),
    Transports: merged(),
    MessageTypes: merged(),
    TransactionLog: merged(),
    SOW: merged('TopicMetaData'),
  },
  ignored: [
    'ConfigIncludeCommentDefault',
    'ConfigValidation',
    'Description',
    'Environment',
    'Externals',
    'Group',
    'Logging',
    'MiniDumpDirectory',
    'Modules',
    'ProcessName',
    'Protocols',
    'RegexTopicSupport',
    'RequiredMinimumVersion',
    'SOWStatsInterval',
    'SuggestedMinimumVersion',
    'Tuning',
    'UserDefinedFunctions',
  ],
};

/** Reads the file and the flags. Throws a `ConfigError` that lists every problem. It writes nothing. */
export function loadSettings(
  options: ServeOptions,
  env: Variables = process.env,
  { externalAuthentication = false }: Embedding = {},
): Settings {
  const report = new Report();
  const flag = <T>(name: string, text: string | undefined, parse: Parser<T>): T | undefined => {
    const place = () => flagPlace(name);
    return text === undefined ? undefined : report.attempt(() => parse(String(text)), place);
  };

  const document = options.config === undefined ? undefined : readDocument(options.config, env, report);
  if (document) refuseSafeguards(document.root, report);
  const file = readSection(document?.root, ROOT, report).values;
  const served = servedFilter(file.MessageTypes, report);
  const { journal, complete } = readJournal(file.TransactionLog, served, report);
  const definitions = readSow(file.SOW, served, report);
  definitions.complete &&= document?.complete !== false;
  const users = readUsers(file.Authentication, report);
  const limits = readLimits(file.Limits, report);
  const authenticated = users !== null || externalAuthentication;
  const listenAddress = (text: string): Address => address(text, authenticated ? ALL_INTERFACES : LOOPBACK);
  const flagListener = (
    flagName: string,
    text: string | undefined,
    replaced: PlacedListener[],
  ): PlacedListener | undefined => {
    const parsed = flag(flagName, text, listenAddress);
    const tls = replaced.find((listener) => listener.tls)?.tls ?? null;
    return parsed && { name: 'default', address: parsed, tls, allowedOrigins: [], place: flagPlace(flagName) };
  };
  // Read even when a flag replaces them, so that no flag can hide a protection that the file asks for.
  const fileTransports = readTransports(file.Transports, listenAddress, report);
  const fileAdmin = readAdmin(file.Admin, listenAddress, report);

  const clusterFlag =
    options.cluster === undefined ? undefined : (flag('--cluster', options.cluster, natsUrls) ?? null);
  const { cluster, destinations } = readCluster(file.Replication, clusterFlag, report);
  journal.directory = resolve(flag('--data', options.data, plainText) ?? journal.directory);
  const listen = flagListener('--listen', options.listen, fileTransports);
  const transports = listen ? [listen] : fileTransports;
  const admin = flagListener('--admin', options.admin, [fileAdmin]) ?? fileAdmin;
  const [first] = transports;
  const name =
    flag('--name', options.name, plainText) ??
    file.Name ??
    (cluster && first ? defaultMemberName(first.address, report) : 'millrace');
  // With a file, the history of its topics is the file's to decide.
  if (!document) journal.retentionMs = FLAG_RETENTION_MS;
  addOptionQueues(new Set(options.queues), definitions, journal, report);
  readActions(file.Actions, definitions.queues, journal, served, report);

  checkListeners([...transports, admin], authenticated, report);
  linkPatterns(definitions);
  const views = linkDefinitions(definitions, report);
  const journaled = complete && document?.complete !== false ? journal.topics : undefined;
  checkQueues(definitions, journaled, report);
  if (journaled) warnOfGaps(definitions, journaled, report);
  checkDestinations(destinations, journal.topics, served, report);
  if (cluster) refuseLocalViews(definitions, views, report);
  if (report.problemCount > 0) throw report.toError();
  const listenerOrigins = [...fileTransports, fileAdmin].flatMap((listener) => listener.allowedOrigins);
  return {
    name,
    transports: transports.map((transport) => ({
      name: transport.name,
      protocol: transport.protocol ?? 'millrace',
      ...transport.address,
      tls: transport.tls,
    })),
    admin: { ...admin.address, tls: admin.tls },
    users,
    allowedOrigins: [...new Set([...file.AllowedOrigin, ...listenerOrigins])],
    limits,
    cluster,
    journal,
    queues: definitions.queues.map((queue) => queue.settings),
    sowTopics: definitions.sowTopics.map((topic) => topic.settings),
    views,
    notices: report.notices,
  };
}
