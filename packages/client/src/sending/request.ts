import { MillraceError } from '@millrace/base';
import { type Ok, REQUEST_MESSAGES_MAX } from '@millrace/protocol';
import type { Call } from './call.ts';
import type { Outbox } from './outbox.ts';

/** Enqueues one write, after all that was asked for before it, or throws if there is no room. */
export function write(outbox: Outbox, bytes: number, request: Call['request']): Promise<Ok> {
  outbox.seal();
  outbox.checkRoom(bytes);
  return new Promise((resolve, reject) => outbox.enqueue({ kind: 'write', bytes, request, resolve, reject }));
}

/** Enqueues a request that stores nothing. It is never refused for want of room, and `flush` does not wait for it. */
export function ask(outbox: Outbox, bytes: number, request: Call['request']): Promise<Ok> {
  return new Promise((resolve, reject) => outbox.submit({ kind: 'setup', bytes, request, resolve, reject }));
}

/** Throws unless the server that was reached last speaks revision 2. */
export function requireCurrentServer({ revision }: Outbox, call: string): void {
  if (revision >= 2) return;
  throw new MillraceError('unsupported_version', `The server is too old for ${call}. Upgrade the server.`);
}

/** Throws unless a list fits in one request. */
export function checkListSize(outbox: Outbox, noun: string, count: number, bytes: number): void {
  const { frameBytesMax } = outbox.limits;
  if (count <= REQUEST_MESSAGES_MAX && bytes <= frameBytesMax) return;
  const most = `${REQUEST_MESSAGES_MAX} ${noun} and ${frameBytesMax} bytes (MaxFrameSize)`;
  throw new MillraceError('limit_exceeded', `One call takes at most ${most}. Split the ${noun} over several calls.`);
}
