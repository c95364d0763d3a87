import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { systemClock } from '@millrace/base';
import { loadSettings } from '@millrace/config';
import { openJournal } from '@millrace/journal';
import { decodeFrame, encodeFrame } from '@millrace/protocol';
import { onTestFinished, vi } from 'vitest';
import { Broker } from '../broker.ts';

/** A broker with no server, on a real journal, with the queue `q` and one link. `ops` gathers what that link is sent. */
export async function bareBroker({ clock, rules = {}, hello = {} }) {
  const data = mkdtempSync(join(tmpdir(), 'millrace-'));
  const settings = loadSettings({ queues: ['q'], data });
  Object.assign(settings.queues[0], rules);
  const journal = await openJournal(settings.journal);
  const log = { debug: vi.fn(), info: vi.fn(), warn: vi.fn(), error: vi.fn() };
  const onFailure = vi.fn();
  const broker = await Broker.open({
    journal,
    settings,
    clock: { ...systemClock, ...clock },
    log,
    epoch: 1,
    onFailure,
  });
  onTestFinished(async () => {
    await broker.close();
    rmSync(data, { recursive: true });
  });
  const ops = [];
  const link = { address: 'test', pause: vi.fn(), resume: vi.fn(), close() {}, destroy: vi.fn() };
  link.send = (frame, done) => {
    ops.push(...decodeFrame(frame).map((event) => event.op));
    queueMicrotask(done);
  };
  const listener = broker.connect(link);
  const send = (...commands) => listener.onFrame(Buffer.from(encodeFrame(commands)));
  send({ op: 'hello', client: 'c', messageType: 'json', ...hello });
  ops.length = 0;
  return { broker, journal, log, onFailure, link, ops, send };
}
