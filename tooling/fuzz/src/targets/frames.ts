import { deepStrictEqual } from 'node:assert';
import { decodeCommands, decodeFrame, encodeFrame } from '@millrace/protocol';
import { randomFrame } from '../commands.ts';
import { accepts, type OpenTarget } from '../target.ts';

// msgpackr would read 64 as a record, if an earlier frame had left a definition behind.
const CANARY = [{ op: 'credit', sub: 64, credit: 65 } as const];

export const frames: OpenTarget = () => {
  const canary = Buffer.from(encodeFrame(CANARY));
  return {
    generate: (random) => randomFrame(random, { id: 0, seq: 1, lease: 'a' }, 0.9),
    run(input) {
      accepts(() => decodeFrame(input));
      const accepted = accepts(() => decodeCommands(input));
      deepStrictEqual(decodeFrame(canary), CANARY);
      return accepted;
    },
  };
};
