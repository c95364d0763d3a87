import type { Ok } from '@millrace/protocol';
import type { Call } from './call.ts';
import type { Outbox } from './outbox.ts';

/** Enqueues one write, after all that was asked for before it, or throws if there is no room. */
export function write(outbox: Outbox, bytes: number, request: Call['request']): Promise<Ok> {
  outbox.seal();
  outbox.checkRoom(bytes);
  return new Promise((resolve, reject) => outbox.enqueue({ kind: 'write', bytes, request, resolve, reject }));
}
