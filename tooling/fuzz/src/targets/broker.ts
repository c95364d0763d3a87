import { writeFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { systemClock } from '@millrace/base';
import { Broker } from '@millrace/broker';
import { loadSettings } from '@millrace/config';
import { openJournal } from '@millrace/journal';
import { decodeFrame, encodeFrame, type LinkListener, type ServerEvent } from '@millrace/protocol';
import { EPOCH, type Known, randomFrame } from '../commands.ts';
import { CONFIGURATION } from '../configuration.ts';
import type { OpenTarget } from '../target.ts';

/** After this many, the journal must recover, and a new one keeps replays short. */
const FRAMES_PER_JOURNAL = 1000;

const ignore = (): void => {};

export const broker: OpenTarget = (directory) => {
  const config = join(directory, 'broker.xml');
  const data = join(directory, 'broker');
  writeFileSync(config, CONFIGURATION);
  const settings = loadSettings({ config, data }, {});
  const known: Known = { id: 0, seq: 1, lease: 'a' };
  let running: Broker | undefined;
  let listener: LinkListener | undefined;
  let failure: Error | undefined;
  let frameCount = 0;
  let connections = 0;
  let refusals = 0;

  const open = async (epoch: number): Promise<Broker> =>
    Broker.open({
      journal: await openJournal({ directory: data, segmentBytes: 65_536, reserveBytes: 0 }),
      settings,
      clock: systemClock,
      log: { debug: ignore, info: ignore, warn: ignore, error: ignore },
      epoch,
      onFailure: (cause) => {
        failure = new Error('The broker stopped.', { cause });
      },
    });

  function connect(to: Broker): LinkListener | undefined {
    const close = (): void => {
      if (listener === made) listener = undefined;
      queueMicrotask(() => made?.onClose());
    };
    const send = (frame: Uint8Array, onWritten: () => void): void => {
      for (const event of decodeFrame(frame) as unknown as ServerEvent[]) {
        if (event.op === 'error') refusals++;
        if (event.op === 'messages' && event.lease) Object.assign(known, { lease: event.lease, seq: event.seqs?.[0] });
      }
      queueMicrotask(onWritten);
    };
    const made = to.connect({ address: 'fuzz', send, pause: ignore, resume: ignore, close, destroy: close });
    const turn = connections++;
    const asks = {
      reclaims: turn % 4 < 3,
      parts: turn % 2 === 1,
      prompts: turn % 3 > 0,
      requireJournaled: turn % 5 === 4,
    };
    made?.onFrame(encodeFrame([{ op: 'hello', client: 'fuzz', messageType: 'json', ...asks }]));
    return made;
  }

  async function close(): Promise<void> {
    if (!running) return;
    const closing = running;
    running = listener = undefined;
    try {
      await closing.close();
      await rm(join(data, 'checkpoint'), { force: true });
      if (!failure) await (await open(EPOCH + 1)).close();
    } finally {
      await rm(data, { recursive: true });
    }
    const stopped = failure;
    failure = undefined;
    if (stopped) throw stopped;
  }

  return {
    generate: (random) => randomFrame(random, known, 0.03),
    async run(input) {
      running ??= await open(EPOCH);
      listener ??= connect(running);
      const refusalsBefore = refusals;
      listener?.onActivity();
      listener?.onFrame(input);
      do await setImmediate();
      while (!failure && running.state.journal.durableEnd < running.state.journal.end);
      if (failure || ++frameCount % FRAMES_PER_JOURNAL === 0) await close();
      return refusals === refusalsBefore;
    },
    close,
  };
};
