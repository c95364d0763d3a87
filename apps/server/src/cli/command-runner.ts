import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as delay } from 'node:timers/promises';
import type { QueueMessage } from '@millrace/client';
import { errorMessage } from '@millrace/protocol';

const PAUSE_MS_STEP = 100;
const PAUSE_MS_MAX = 1000;
const EXTEND_MS_MIN = 20;
const EXTEND_MS_MAX = 60_000;

type Delivery = QueueMessage<unknown>;

/** Makes a function that pipes a message to a new run of the command, and gives how that failed, if it did. */
export function commandRunner(argv: string[]): (message: Delivery) => Promise<string | undefined> {
  let failuresInARow = 0;
  return async (message) => {
    const stopExtending = keepLease(message);
    try {
      // A queue with no retry delay gives a cancelled message straight back, as fast as processes start.
      if (failuresInARow > 0 && message.deliveryCount > 1) {
        await delay(Math.min(failuresInARow * PAUSE_MS_STEP, PAUSE_MS_MAX));
      }
      const failure = await run(argv, message);
      failuresInARow = failure ? failuresInARow + 1 : 0;
      if (failure) process.stderr.write(`${argv[0]} ${failure}; cancelling ${message.bookmark}\n`);
      return failure && `${argv[0]} ${failure}`;
    } finally {
      stopExtending();
    }
  };
}

/** Gives how the command failed, or nothing if it exited 0. */
async function run([program, ...args]: string[], message: Delivery): Promise<string | undefined> {
  try {
    const child = spawn(program!, args, {
      stdio: ['pipe', 'inherit', 'inherit'],
      env: {
        ...process.env,
        MILLRACE_QUEUE: message.topic,
        MILLRACE_BOOKMARK: message.bookmark,
        MILLRACE_DELIVERY_COUNT: String(message.deliveryCount),
      },
    });
    // A command need not read its input: its exit status alone decides.
    child.stdin?.on('error', () => {}).end(message.bytes);
    const [code, signal] = await once(child, 'exit');
    if (code === 0) return undefined;
    return signal ? `was ended by ${signal}` : `exited ${code}`;
  } catch (error) {
    throw new Error(
      `Could not start "${program}" (${errorMessage(error)}). Check that it is executable and on the PATH; ` +
        "for shell syntax, write -- sh -c '...'. Nothing was acked for it.",
      { cause: error },
    );
  }
}

function keepLease(message: Delivery): () => void {
  if (!message.leaseExpiresAt) return () => {};
  const thirdMs = (message.leaseExpiresAt.getTime() - Date.now()) / 3;
  const timer = setInterval(() => void message.extend(), Math.min(Math.max(thirdMs, EXTEND_MS_MIN), EXTEND_MS_MAX));
  return () => clearInterval(timer);
}
