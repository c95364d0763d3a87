import { resolve } from 'node:path';
import { address } from './address.ts';
import { checkQueues } from './check-queues.ts';
import { flagPlace } from './config-error.ts';
import { checkDeadLetterTopics } from './dead-letter-topics.ts';
import { merged, value } from './fields.ts';
import { DEFAULT_LIMITS } from './limits.ts';
import { linkDefinitions } from './link-definitions.ts';
import { checkListeners, type Listener, readAdmin, readTransports } from './listeners.ts';
import { servedFilter } from './message-types.ts';
import { readActions } from './read-actions.ts';
import { readJournal } from './read-journal.ts';
import { flagQueue } from './read-queue.ts';
import { readSection } from './read-section.ts';
import { readSow } from './read-sow.ts';
import { Report } from './report.ts';
import type { Settings } from './settings.ts';
import { refuseSafeguards } from './unsupported.ts';
import { type Parser, plainText, topicName } from './values.ts';
import type { Variables } from './xml/expand-variables.ts';
import { readDocument } from './xml/read-document.ts';

/** What `millrace serve` and `startServer` take. Each of the others overrides the file. */
export interface ServeOptions {
  /** The path of an AMPSConfig file. */
  config?: string;
  /** Names of journaled JSON queues to add. */
  queues?: string[];
  /** The journal directory. */
  data?: string;
  /** `HOST:PORT`, in place of the file's transports. */
  listen?: string;
  /** `HOST:PORT` of the admin page. */
  admin?: string;
  name?: string;
}

const FLAG_RETENTION_MS = 7 * 24 * 3600 * 1000;

const ROOT = {
  fields: {
    Name: value(plainText),
    Actions: merged(),
    Admin: merged(),
    Transports: merged(),
    MessageTypes: merged(),
    TransactionLog: merged(),
    SOW: merged('TopicMetaData'),
  },
  ignored: [
    'ConfigIncludeCommentDefault',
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
  ],
};

/** Reads the file and the flags. Throws a `ConfigError` that lists every problem. It writes nothing. */
export function loadSettings(options: ServeOptions, env: Variables = process.env): Settings {
  const report = new Report();
  const flag = <T>(name: string, text: string | undefined, parse: Parser<T>): T | undefined => {
    const place = () => flagPlace(name);
    return text === undefined ? undefined : report.attempt(() => parse(String(text)), place);
  };
  const flagListener = (flagName: string, text: string | undefined): Listener | undefined => {
    const parsed = flag(flagName, text, address);
    return parsed && { name: 'default', address: parsed, place: flagPlace(flagName) };
  };

  const document = options.config === undefined ? undefined : readDocument(options.config, env, report);
  if (document) refuseSafeguards(document.root, report);
  const file = readSection(document?.root, ROOT, report).values;
  const served = servedFilter(file.MessageTypes, report);
  const { journal, complete } = readJournal(file.TransactionLog, served, report);
  const definitions = readSow(file.SOW, served, report);
  definitions.complete &&= document?.complete !== false;
  // Read even when a flag replaces them, so that no flag can hide a protection that the file asks for.
  const fileTransports = readTransports(file.Transports, report);
  const fileAdmin = readAdmin(file.Admin, report);

  const name = flag('--name', options.name, plainText) ?? file.Name ?? 'millrace';
  journal.directory = resolve(flag('--data', options.data, plainText) ?? journal.directory);
  const listen = flagListener('--listen', options.listen);
  const transports = listen ? [listen] : fileTransports;
  const admin = flagListener('--admin', options.admin) ?? fileAdmin;
  for (const queueName of new Set(options.queues)) {
    if (flag('--queue', queueName, topicName) === undefined) continue;
    const settings = flagQueue(queueName);
    // With a file, the history of its topics is the file's to decide.
    if (!document) journal.retentionMs = FLAG_RETENTION_MS;
    const place = flagPlace('--queue');
    definitions.queues.push({ settings, place, underlyingPlace: place, targetPlace: place, deadLetterPlaces: [] });
    journal.topics.push({ pattern: settings.underlyingTopic, messageType: settings.messageType });
  }
  readActions(file.Actions, definitions.queues, served, report);

  checkListeners([...transports, admin], report);
  const views = linkDefinitions(definitions, report);
  const journaled = complete && document?.complete !== false ? journal.topics : undefined;
  checkQueues(definitions, journaled, report);
  checkDeadLetterTopics(definitions, journaled, report);
  if (report.problemCount > 0) throw report.toError();
  return {
    name,
    transports: transports.map((transport) => ({ name: transport.name, ...transport.address, tls: null })),
    admin: { ...admin.address, tls: null },
    users: null,
    allowedOrigins: [],
    limits: DEFAULT_LIMITS,
    journal,
    queues: definitions.queues.map((queue) => queue.settings),
    sowTopics: definitions.sowTopics.map((topic) => topic.settings),
    views,
    notices: report.notices,
  };
}
