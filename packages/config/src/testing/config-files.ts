import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { ConfigError, loadSettings } from '../index.ts';

/** Writes files into a directory that lasts for one test, and gives the path of the first. */
export function writeFiles(files) {
  const directory = mkdtempSync(join(tmpdir(), 'millrace-config-'));
  onTestFinished(() => rmSync(directory, { recursive: true }));
  const paths = Object.entries(files).map(([name, content]) => {
    const path = join(directory, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content);
    return path;
  });
  return paths[0];
}

export const tag = (name, ...content) => `<${name}>${content.join('')}</${name}>`;
export const config = (...lines) => tag('AMPSConfig', lines.join('\n'));
export const typed = (name, type = 'json') => tag('Name', name) + tag('MessageType', type);
export const queue = (name, ...extra) => tag('SOW', tag('Queue', typed(name), ...extra));
export const fields = (name, ...texts) => tag(name, ...texts.map((text) => tag('Field', text)));
export const sowTopic = (name, ...extra) => tag('SOW', tag('Topic', typed(name), tag('Key', '/id'), ...extra));
export const view = (name, source, ...extra) =>
  tag(
    'SOW',
    tag(
      'View',
      typed(name),
      tag('UnderlyingTopic', source),
      fields('Projection', '/id'),
      fields('Grouping', '/id'),
      ...extra,
    ),
  );
export const over = (topic, target) =>
  tag('UnderlyingTopic', topic) + (target ? tag('DefaultPublishTarget', target) : '');
export const journaled = (name, type = 'json') => tag('TransactionLog', tag('Topic', typed(name, type)));
export const transport = (...content) => tag('Transports', tag('Transport', ...content));

export function load(xml, options = {}, env = {}) {
  return loadSettings({ config: writeFiles({ 'main.xml': xml }), ...options }, env);
}

export function problemsOf(attempt) {
  try {
    attempt();
  } catch (error) {
    if (error instanceof ConfigError) return error.problems;
    throw error;
  }
  throw new Error('The configuration was accepted.');
}

/** Each problem as `line element: message fix`. */
export function refusals(xml, options = {}, env = {}) {
  return problemsOf(() => load(xml, options, env)).map((p) => `${p.line} ${p.element}: ${p.message} ${p.fix}`);
}
