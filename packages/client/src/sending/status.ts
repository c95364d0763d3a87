import type { Status } from '@millrace/protocol';
import type { Outbox } from './outbox.ts';
import { requestBytes } from './request-size.ts';

export function status(outbox: Outbox): Promise<Status> {
  return new Promise((resolve, reject) => {
    outbox.submit({
      kind: 'setup',
      bytes: requestBytes(),
      request: (id) => ({ op: 'status', id }),
      resolve: (reply) => resolve(reply.status!),
      reject,
    });
  });
}
