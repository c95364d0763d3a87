import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { connect } from '@millrace/client';
import { onTestFinished } from 'vitest';
import { scratch } from './processes.ts';

export const MB = 2 ** 20;
export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
export const JSON_TYPE = '<MessageType>json</MessageType>';

/** Takes an async iterable, or a promise of one. */
export async function collect(items) {
  const all = [];
  for await (const item of await items) all.push(item);
  return all;
}

/** The arguments of `serve` for a queue Work, a SOW topic Latest keyed by /key, and these journal settings. */
export function withJournal(settings) {
  const path = join(scratch(), 'millrace.xml');
  const elements = Object.entries(settings).map(([name, value]) => `<${name}>${value}</${name}>`);
  writeFileSync(
    path,
    `<AMPSConfig>
      <TransactionLog>${elements.join('')}<Topic><Name>Work</Name>${JSON_TYPE}</Topic></TransactionLog>
      <SOW>
        <Queue><Name>Work</Name>${JSON_TYPE}<MaxPerSubscriptionBacklog>1000</MaxPerSubscriptionBacklog></Queue>
        <Topic><Name>Latest</Name>${JSON_TYPE}<Key>/key</Key></Topic>
      </SOW>
    </AMPSConfig>`,
  );
  return [path];
}

/** A client that cannot outlive the test. */
export async function clientOf(server, options = {}) {
  const client = await connect(server.url, { timeoutMs: 20_000, ...options });
  onTestFinished(() => client.close());
  return client;
}

/** A queue's figures, from whichever server the client has reached. */
export const figuresOf = async (client, queue) => (await client.status()).queues.find(({ name }) => name === queue);

export async function held(server, queue = 'Work') {
  const { available, leased, delayed } = await server.queue(queue);
  return available + leased + delayed;
}

export function residentBytes(server) {
  const { pid } = server.process.child;
  if (process.platform !== 'linux') return 1024 * Number(execFileSync('ps', ['-o', 'rss=', '-p', String(pid)]));
  return 1024 * Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]);
}

/** Retention may remove a file between the listing and its measuring. */
export function journalBytes({ data }) {
  const sizeOf = (name) => statSync(join(data, name), { throwIfNoEntry: false })?.size ?? 0;
  return readdirSync(data).reduce((sum, name) => sum + sizeOf(name), 0);
}
