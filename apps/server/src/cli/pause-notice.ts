import type { MessageType } from '@millrace/base';
import type { Client } from '@millrace/client';
import { warn } from './output/warn.ts';

/** How long deliveries must have stopped before a worker asks why. */
const LULL_MS = 3000;

/** Tells the user if the queue is paused. It is advice, so a server that does not answer fails no command. */
export async function warnIfPaused(client: Client, name: string, type: MessageType): Promise<void> {
  const status = await client.status({ queue: name }).catch(() => undefined);
  if (status?.queues.some((queue) => queue.paused && queue.messageType === type)) {
    warn(`${name} is paused, and delivers nothing until "millrace queue resume".`);
  }
}

/** Looks for a pause at once, and then once in each lull. */
export function watchForPause(client: Client, name: string, type: MessageType): { delivered(): void; stop(): void } {
  const look = (): void => void warnIfPaused(client, name, type);
  let lull: NodeJS.Timeout | undefined;
  look();
  return {
    delivered() {
      lull = lull?.refresh() ?? setTimeout(look, LULL_MS);
    },
    stop: () => clearTimeout(lull),
  };
}
